import { TapeExpressions } from "../decode/tape-expressions.js";
import type { Tape } from "../decode/tape.js";
import type { Shape } from "../interpret/shape.js";
import type { Direction } from "../model/expression.js";
import type { Delivery } from "./delivery.js";
import type { Endpoint } from "./endpoint.js";
import { MessageExpression } from "./message-expressions.js";
import type { Network } from "./network.js";
import { Offer } from "./offer.js";
import { PairingRole } from "./pairing.js";
import { PortGate } from "./port-gate.js";
import { neverHolds, Rule, RuleList } from "./rule.js";

/** All that happens to one message type, in one direction, on one endpoint. */
export class Route {
  readonly isEmpty: boolean;
  readonly ports: [source: MessageExpression, destination: MessageExpression] | null = null;
  private readonly pairings: PairingRole[] = [];
  private readonly observers: RuleList | null;
  private readonly consumers: RuleList | null;
  private readonly clients: Route[];
  private readonly offers: Offer[] = [];
  /** Nothing happens to a message whose `gateKeys` it does not admit. */
  readonly gate: PortGate | null = null;
  private readonly gateKeys: readonly [MessageExpression, MessageExpression] | null;

  constructor(
    /** Null for a message that an attachment decodes without dispatching it. */
    readonly endpoint: Endpoint | null,
    readonly shape: Shape,
    readonly direction: Direction,
    private readonly network: Network,
  ) {
    const layout = shape.def.steps ? network.layoutOf(shape) : null;
    const id = endpoint?.def.id;
    const rules = (endpoint?.actors ?? [])
      .flatMap((actor) => actor.def.rules.map((def) => ({ actor, def })))
      .filter(
        ({ def }) =>
          def.endpoint === id &&
          (def.direction ?? direction) === direction &&
          (!def.message || shape.isA(def.message)) &&
          !neverHolds(def.guard, network),
      )
      .map(({ actor, def }, order) => new Rule(def, actor, order, layout, network));
    const onTape = layout && new TapeExpressions(network.program, layout, "message", null);
    [this.observers, this.consumers] = (["observe", "process"] as const).map((mode) => {
      const chosen = rules.filter(({ def }) => def.mode === mode);
      return chosen.length > 0 ? new RuleList(chosen, onTape) : null;
    });
    const opposite = direction === "accepts" ? "issues" : "accepts";
    this.clients = (endpoint?.clients ?? [])
      .map((client) => client.route(shape, opposite))
      .filter((route) => !route.isEmpty);
    for (const outline of network.catalogue.outlines) {
      const offers = outline.offers
        .map((offer, index) => ({ offer, index }))
        .filter(({ offer }) => (offer.endpoint ?? id) === id && shape.isA(offer.message));
      // An offer that nobody needs still keeps the payload from those after it.
      const needed = offers.slice(0, offers.findLastIndex(({ offer }) => network.isLive(offer)) + 1);
      for (const { index } of needed)
        this.offers.push(new Offer(network.program.module(outline.id).offers[index], layout, network));
      outline.pairings.forEach((pairing, index) => {
        if (pairing.endpoint !== id || !network.isLive(pairing)) return;
        this.pairings.push(
          ...PairingRole.of(network.program.module(outline.id).pairings[index], this, layout, network),
        );
      });
    }
    const { sourcePort, destinationPort, streams } = endpoint?.def.flow ?? {};
    if (sourcePort && destinationPort) {
      this.ports = [
        new MessageExpression(sourcePort, "self", layout, network),
        new MessageExpression(destinationPort, "self", layout, network),
      ];
      if (id && streams && rules.length > 0 && this.offers.length === 0)
        this.gate = PortGate.ofStreams(id, streams, network);
    }
    const parts = rules.length + this.clients.length + this.offers.length + this.pairings.length;
    const offered = parts === 1 ? this.offers[0]?.ports : null;
    if (offered) this.gate = PortGate.ofOffers(this.offers[0].table.name, network);
    this.gateKeys = this.gate && (offered ?? this.ports);
    this.isEmpty = parts === 0 || endpoint?.def.stopsProcessing === true;
  }

  /** The bytes at which the gate's two ports lie for the message at `at`; null unless it is that simple. */
  gatedPorts(ints: Int32Array, at: number): [number, number] | null {
    if (!this.gateKeys?.every(({ isPort }) => isPort)) return null;
    const [first, second] = this.gateKeys.map((key) => key.portStart(ints, at));
    return ((first | second) & 7) === 0 ? [first >> 3, second >> 3] : null;
  }

  run(tape: Tape, delivery: Delivery): void {
    const { pairings, observers, consumers, clients, offers, gate, gateKeys } = this;
    if (gate !== null && gateKeys !== null) {
      tape.trace?.meetGate();
      if (!gate.admits(gateKeys[0].number(tape, delivery), gateKeys[1].number(tape, delivery))) return;
    }
    for (let index = 0; index < pairings.length; index++) pairings[index].see(tape, delivery);
    if (observers !== null) {
      const rules = observers.candidates(tape, delivery);
      for (let index = 0; index < rules.length; index++) rules[index].offer(tape, delivery);
    }
    if (clients.length > 0) this.tellClients(delivery);
    if (consumers !== null) {
      const rules = consumers.candidates(tape, delivery);
      for (let index = 0; index < rules.length; index++) if (rules[index].offer(tape, delivery)) return;
    }
    for (let index = 0; index < offers.length; index++) if (offers[index].run(tape, delivery)) return;
  }

  private tellClients(delivery: Delivery): void {
    const { network } = this;
    network.tape.spoilTrace();
    for (const { endpoint, direction } of this.clients) {
      if (!endpoint) continue;
      const client = network.instances.bind(endpoint, [], network.instanceOf(delivery));
      network.dispatch(client, direction, network.messageOf(delivery));
    }
  }
}
