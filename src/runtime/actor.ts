import { Blank } from "../interpret/creation.js";
import { Env } from "../interpret/host.js";
import type { Shape } from "../interpret/shape.js";
import { retain, Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import type { ActorDef, RuleDef } from "../model/network.js";
import type { Id } from "../model/type.js";
import { Instance } from "./instance.js";
import type { Network } from "./network.js";
import { Tuples } from "./tuples.js";

const stopped = new WeakSet<Struct>();

/** An actor type, and the states of its instances, which live in the endpoint instances that they serve. */
export class Actor {
  /** It runs only where a `start` statement has put it. */
  private readonly isExplicit: boolean;
  /** One instance of an endpoint may have any number of its states, which `startedOn` gives. */
  readonly isPlural: boolean;
  /** It has one state, other than the instance itself, for each instance of its endpoint. */
  readonly isOnePerInstance: boolean;
  private readonly isImplicit: boolean;
  private readonly isShared: boolean;
  private readonly tuples: Tuples | null;
  private shape: Shape | null = null;
  private blank: Blank | null = null;
  private shared: Struct | null = null;

  constructor(
    readonly def: ActorDef,
    private readonly network: Network,
  ) {
    this.isImplicit = def.implicit ?? false;
    this.isShared = def.shared ?? false;
    this.isExplicit = !def.implicit && !def.autostart;
    const isJoint = def.autostart && !def.shared && def.parameters.length > 1;
    this.tuples = isJoint ? new Tuples(def, network, (members) => this.create(members)) : null;
    this.isPlural = this.isExplicit || this.tuples !== null;
    this.isOnePerInstance = !this.isPlural && !def.implicit && !def.shared;
  }

  /** Whether its state is the same whenever it is made, so that a rule that would do nothing need not make it. */
  get startsPlain(): boolean {
    if (!this.isOnePerInstance || this.def.parameters.length > 1) return false;
    const { interpreter, shapes } = this.network;
    return shapes.of(this.def.id).fields.every(({ initial }) => !initial || interpreter.constant(initial));
  }

  /** Null once it has stopped. `place` is what `Endpoint.placeOf` gives. */
  stateOn(instance: Instance, rule: Pick<RuleDef, "parameter">, place: number): Struct | null {
    let state = this.isImplicit
      ? instance
      : this.isShared
        ? this.shared
        : (instance.get(place) as Struct | undefined);
    if (!state) {
      state = this.createFor(instance);
      if (this.isShared) this.shared = state;
      else instance.set(place, state);
    }
    if (this.isShared && rule.parameter !== undefined)
      state.set(state.shape.indexOf(rule.parameter), instance);
    return this.network.anyStopped && stopped.has(state) ? null : state;
  }

  private createFor(instance: Instance): Struct {
    return this.create(this.def.parameters.map(({ endpoint }) => this.partner(instance, endpoint)));
  }

  /** The instance that goes with `instance` for another of the actor's endpoints. */
  private partner(instance: Instance, id: Id | undefined): Value {
    for (let each: Instance | null = instance; each; each = each.over)
      if (each.shape.def.id === id) return each;
    const endpoint = id === undefined ? undefined : this.network.endpoint(id);
    return endpoint?.def.indices === 0
      ? this.network.instances.bind(endpoint, [], endpoint.def.over ? instance : null)
      : null;
  }

  startedOn(instance: Instance, rule: Pick<RuleDef, "parameter">): Struct[] {
    if (this.tuples)
      return this.tuples.statesWith(instance, rule.parameter).filter((state) => !stopped.has(state));
    const states = this.isShared
      ? this.shared
        ? [this.shared]
        : []
      : (instance.stateOf(this) as Struct[] | undefined);
    return (states ?? []).filter((state) => {
      const parameter = state.shape.indexOf(rule.parameter ?? "");
      if (this.isShared && parameter >= 0) state.set(parameter, instance);
      return !stopped.has(state) && (parameter < 0 || state.get(parameter) === instance);
    });
  }

  start(values: Value[]): void {
    retain(values);
    if (this.isShared) return void (this.shared ??= this.create(values));
    const state = this.create(values);
    for (const instance of new Set(values)) {
      if (!(instance instanceof Instance)) continue;
      const place = instance.endpoint.placeOf(this);
      if (this.isExplicit) instance.setState(this, [...this.startedOn(instance, {}), state]);
      else if (place >= 0) instance.set(place, state);
    }
  }

  static stop(state: Struct): void {
    stopped.add(state);
  }

  destruct(instance: Instance): void {
    for (const { endpoint, body } of this.def.destructors ?? []) {
      if (endpoint !== instance.shape.def.id) continue;
      const states = this.isPlural
        ? this.startedOn(instance, {})
        : [this.stateOn(instance, {}, instance.endpoint.placeOf(this))];
      for (const state of states) {
        try {
          if (state) this.network.compiledStatement(body)(new Env(state, [instance]));
        } catch (thrown) {
          this.network.caught(thrown, this.network.current, this.def.at);
        }
      }
    }
  }

  private create(parameters: readonly Value[]): Struct {
    const shape = (this.shape ??= this.network.shapes.of(this.def.id));
    const blank = (this.blank ??= new Blank(this.network.interpreter, shape));
    const values = blank.values();
    for (let index = 0; index < parameters.length; index++) values[index] = parameters[index];
    const state = new Struct(shape, values, null, 0);
    blank.initialise(state);
    return state;
  }
}

/** The order of section 2.9.3: declared priorities first; then implicit actors, those with priorities, the rest. */
export function byPriority(actors: readonly Actor[]): Actor[] {
  const rank = ({ def }: Actor): number =>
    def.last ? 3 : def.implicit ? 0 : def.follows?.length || def.precedes?.length ? 1 : 2;
  const waiting = [...actors].sort((a, b) => rank(a) - rank(b));
  const before = (a: ActorDef, b: ActorDef): boolean =>
    a !== b && Boolean(a.precedes?.includes(b.id) || b.follows?.includes(a.id));
  const ordered: Actor[] = [];
  while (waiting.length > 0) {
    const ready = waiting.findIndex(({ def }) => !waiting.some((other) => before(other.def, def)));
    ordered.push(...waiting.splice(Math.max(0, ready), 1));
  }
  return ordered;
}
