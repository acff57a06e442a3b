import { Blank } from "../interpret/creation.js";
import type { Shape } from "../interpret/shape.js";
import type { Direction } from "../model/expression.js";
import type { EndpointDef } from "../model/network.js";
import type { RecordDef } from "../model/record.js";
import type { Id } from "../model/type.js";
import { contains } from "../model/walk.js";
import { byPriority, type Actor } from "./actor.js";
import type { Instance } from "./instance.js";
import type { Network } from "./network.js";
import { Route } from "./route.js";

const storedFields = ({ fields }: RecordDef): number => fields.filter(({ derived }) => !derived).length;

/** An endpoint type: who listens to it, and the route of each message type through it. */
export class Endpoint {
  readonly shape: Shape;
  /** Its fields that name an endpoint below it. */
  readonly transports: readonly { id: Id; index: number }[];
  /** Whether its instances differ, so that what it carries needs an instance for each. */
  readonly separates: boolean;
  private readonly accepted: (Route | undefined)[] = [];
  private readonly issued: (Route | undefined)[] = [];
  private isStateful: boolean | undefined;
  private blankInstance: Blank | undefined;
  private listeners: Actor[] | undefined;

  constructor(
    readonly def: EndpointDef,
    private readonly network: Network,
  ) {
    this.shape = network.shapes.of(def.id);
    this.transports = (def.connectedTo ? [def.connectedTo] : (def.over ?? [])).flatMap(({ id, field }) =>
      field === undefined ? [] : { id, index: this.shape.indexOf(field) },
    );
    this.separates = def.flow !== undefined || this.shape.fields.length > 0;
  }

  /** Those that the demand leaves, in order of priority. Among equals, what was loaded last goes first. */
  get actors(): Actor[] {
    const { network, def } = this;
    return (this.listeners ??= byPriority(
      network.catalogue.outlines
        .toReversed()
        .flatMap(({ actors }) => actors)
        .filter((actor) => actor.listens.includes(def.id) && network.isLive(actor))
        .map(({ id }) => network.actor(id)),
    ));
  }

  /** Whether one of its instances can differ from a new one. */
  get keepsState(): boolean {
    const { network } = this;
    return (this.isStateful ??=
      storedFields(this.shape.def) > this.transports.length ||
      this.actors.some(
        ({ def: { id, implicit, parameters, rules, destructors = [] } }) =>
          (!implicit && storedFields(network.program.record(id)) > parameters.length) ||
          destructors.length > 0 ||
          contains(rules, ({ kind }) => kind === "stop"),
      ) ||
      network.catalogue.outlines.some(({ pairings }) =>
        pairings.some((pairing) => pairing.endpoint === this.def.id && network.isLive(pairing)),
      ));
  }

  /** An instance's values are its fields, and then the states of these actors. */
  private get lodgers(): Actor[] {
    return this.actors.filter(({ isOnePerInstance }) => isOnePerInstance);
  }

  get blank(): Blank {
    return (this.blankInstance ??= new Blank(this.network.interpreter, this.shape, this.lodgers.length));
  }

  /** Where among an instance's values the actor's state is; -1 if it is not there. */
  placeOf(actor: Actor): number {
    const index = this.lodgers.indexOf(actor);
    return index < 0 ? -1 : this.shape.fields.length + index;
  }

  get clients(): Endpoint[] {
    return this.network.catalogue.outlines
      .flatMap(({ endpoints }) => endpoints)
      .filter(({ connectedTo }) => connectedTo?.id === this.def.id)
      .map(({ id }) => this.network.endpoint(id));
  }

  route(message: Shape, direction: Direction): Route {
    const routes = direction === "accepts" ? this.accepted : this.issued;
    return (routes[message.number] ??= new Route(this, message, direction, this.network));
  }

  destruct(instance: Instance): void {
    for (const actor of this.actors) actor.destruct(instance);
  }
}
