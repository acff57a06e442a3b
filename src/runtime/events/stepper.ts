import { Env, SpecFault, type Evaluate } from "../../interpret/host.js";
import type { Value } from "../../interpret/value.js";
import {
  FIRST_ARGUMENT_SLOT,
  SOURCE_SLOT,
  TARGET_SLOT,
  type DataPlace,
  type EventMachineDef,
  type TransitionDef,
} from "../../model/event-machine.js";
import type { Expr } from "../../model/expression.js";
import type { Place } from "../../syntax/source.js";
import type { Machines, MachineValue } from "./machines.js";

interface CompiledPlace {
  readonly position: number;
  readonly indexes: readonly Evaluate[];
}

interface CompiledTransition {
  readonly definition: TransitionDef;
  readonly guard: Evaluate | undefined;
  readonly start: readonly Evaluate[];
  readonly assignments: readonly (CompiledPlace & { readonly value: Evaluate })[];
  readonly delegate: (CompiledPlace & { readonly child: Stepper; readonly event: Evaluate }) | undefined;
}

/** Why an event left a machine as it was. */
export interface Refusal {
  readonly message: string;
  readonly spec: Place;
}

const NO_ARGUMENTS: readonly Value[] = [];

/** The step function of one machine. It keeps no state of the machine's, so one serves every instance. */
export class Stepper {
  /** After `step` has refused: why. The text is built only on request, as the model checker never reads it. */
  explain: () => Refusal = () => this.unhandled();
  /** With `findOverlap`, after `step`: two transitions whose guards both held. */
  overlap: readonly [TransitionDef, TransitionDef] | undefined;
  /** By state, then by event. */
  private readonly table: CompiledTransition[][][];
  private readonly childChanged: number;
  private readonly env = new Env(null, [undefined, undefined]);
  private readonly explainUnhandled = this.explain;
  /** What each event gets when a parent delegates it. */
  private readonly zeroArguments: Value[][];
  private readonly path: number[] = [];
  private state = 0;
  private event = 0;
  private findOverlap = false;

  constructor(
    readonly definition: EventMachineDef,
    private readonly machines: Machines,
  ) {
    const { states, events, transitions } = definition;
    this.table = states.map(() => events.map(() => []));
    for (const transition of transitions)
      this.table[transition.from][transition.event].push(this.compile(transition));
    this.zeroArguments = events.map(({ parameters }) => parameters.map(({ type }) => machines.zero(type)));
    this.childChanged = events.findIndex((event) => event.internal);
  }

  handles(state: number, event: number): boolean {
    return this.table[state][event].length > 0;
  }

  /** The machine after the event, or undefined if it refuses the event. */
  step(
    current: MachineValue,
    event: number,
    values: readonly Value[],
    findOverlap = false,
  ): MachineValue | undefined {
    this.overlap = undefined;
    this.findOverlap = findOverlap;
    this.explain = this.explainUnhandled;
    this.machines.renewBudget();
    try {
      return this.react(current, event, values);
    } catch (fault) {
      if (!(fault instanceof SpecFault)) throw fault;
      this.explain = () => ({ message: fault.message, spec: fault.at ?? this.definition.at });
      return undefined;
    }
  }

  private react(current: MachineValue, event: number, values: readonly Value[]): MachineValue | undefined {
    const { env } = this;
    const { locals } = env;
    locals[SOURCE_SLOT] = current;
    for (let index = 0; index < values.length; index++) locals[FIRST_ARGUMENT_SLOT + index] = values[index];
    const transition = this.choose(this.table[(this.state = current[0] as number)][(this.event = event)]);
    if (!transition) return undefined;
    if (transition.delegate) return this.delegate(current, transition.delegate, transition.definition.at);
    const next: MachineValue = [transition.definition.to];
    for (const start of transition.start) next.push(start(env));
    locals[TARGET_SLOT] = next;
    for (const { position, indexes, value } of transition.assignments) {
      this.follow(next[position], indexes, transition.definition.at);
      next[position] = replaced(next[position], this.path, indexes.length, value(env));
    }
    return next;
  }

  private choose(candidates: readonly CompiledTransition[]): CompiledTransition | undefined {
    let chosen: CompiledTransition | undefined;
    for (const candidate of candidates) {
      if (chosen) {
        if (this.alsoHolds(candidate)) this.overlap ??= [chosen.definition, candidate.definition];
      } else if (!candidate.guard || candidate.guard(this.env) === true) {
        if (!this.findOverlap) return candidate;
        chosen = candidate;
      }
    }
    return chosen;
  }

  /** A run never evaluates the guards after the chosen one, so their faults must not refuse the step. */
  private alsoHolds({ guard }: CompiledTransition): boolean {
    try {
      return !guard || guard(this.env) === true;
    } catch (fault) {
      if (fault instanceof SpecFault) return false;
      throw fault;
    }
  }

  private delegate(
    current: MachineValue,
    delegate: NonNullable<CompiledTransition["delegate"]>,
    at: Place,
  ): MachineValue | undefined {
    const { child, position } = delegate;
    const before = this.follow(current[position], delegate.indexes, at) as MachineValue;
    const number = delegate.event(this.env) as number;
    const event = child.definition.events[number];
    if (!event || event.internal) {
      this.explain = () => ({
        message: `${child.definition.name} has no event number ${number} that can be sent`,
        spec: at,
      });
      return undefined;
    }
    const after = child.step(before, number, child.zeroArguments[number]);
    if (!after) {
      this.explain = () => {
        const { message, spec } = child.explain();
        return { message: `in ${child.definition.name}, ${message}`, spec };
      };
      return undefined;
    }
    const next = current.slice();
    next[position] = replaced(current[position], this.path, delegate.indexes.length, after);
    if (after[0] === before[0] || this.childChanged < 0) return next;
    return this.react(next, this.childChanged, NO_ARGUMENTS) ?? next;
  }

  /** The element that the subscripts lead to. Their values are left in `path`. */
  private follow(root: Value, indexes: readonly Evaluate[], at: Place): Value {
    let value = root;
    for (let depth = 0; depth < indexes.length; depth++) {
      const array = value as Value[];
      const index = indexes[depth](this.env) as number;
      if (index < 0 || index >= array.length)
        throw new SpecFault(`index ${index} is outside an array of ${array.length}`, at);
      value = array[(this.path[depth] = index)];
    }
    return value;
  }

  private unhandled(): Refusal {
    const { states, events, at } = this.definition;
    const [state, event] = [states[this.state].name, events[this.event].name];
    const guarded = this.table[this.state][this.event].map(({ definition }) => definition);
    if (guarded.length === 0) return { message: `state ${state} has no transition on ${event}`, spec: at };
    const guards = guarded.map(({ guardText }) => guardText).join("; ");
    return { message: `no guard on ${event} holds in state ${state} (${guards})`, spec: guarded[0].at };
  }

  private compile(definition: TransitionDef): CompiledTransition {
    const { machines } = this;
    const { guard, delegate } = definition;
    const compile = (expr: Expr): Evaluate => machines.compile(expr);
    const place = ({ field, indexes }: DataPlace): CompiledPlace => ({
      position: field + 1,
      indexes: indexes.map(compile),
    });
    const zero = (field: number): Evaluate => {
      const value = machines.zero(this.definition.states[definition.to].fields[field].type);
      return () => value;
    };
    return {
      definition,
      guard: guard && compile(guard),
      start: definition.start.map((expr, field) => (expr ? compile(expr) : zero(field))),
      assignments: definition.assignments.map((assignment) => ({
        ...place(assignment),
        value: compile(assignment.value),
      })),
      delegate: delegate && {
        ...place(delegate),
        child: machines.stepper(delegate.child),
        event: compile(delegate.event),
      },
    };
  }
}

/** A copy of `root` with `value` after `length` steps of `path`; all else is shared. */
function replaced(root: Value, path: readonly number[], length: number, value: Value, depth = 0): Value {
  if (depth === length) return value;
  const copy = (root as Value[]).slice();
  copy[path[depth]] = replaced(copy[path[depth]], path, length, value, depth + 1);
  return copy;
}
