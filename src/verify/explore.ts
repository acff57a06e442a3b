import type { Value } from "../interpret/value.js";
import { DEFAULT_LIMITS, FIXED_LIMITS } from "../limits.js";
import type { EventMachineDef, TransitionDef } from "../model/event-machine.js";
import type { Machines, MachineValue } from "../runtime/events/machines.js";
import type { Stepper } from "../runtime/events/stepper.js";
import type { Clamp } from "./clamp.js";
import type { Domains } from "./domains.js";
import { StateGraph, STUTTER, type Path } from "./graph.js";
import { StateTable } from "./state-table.js";

// Time and memory also go to steps and to wide states, so they are limited in proportion to the states.
const TRIES_PER_STATE = 100;
const EDGES_PER_STATE = 16;
const WORDS_PER_STATE = 32;

/** An event with its arguments. */
export interface Move {
  readonly event: number;
  readonly values: readonly Value[];
}

export interface Overlap {
  readonly state: number;
  readonly move: Move;
  readonly transitions: readonly [TransitionDef, TransitionDef];
}

/** Visits a machine's states breadth first, so that the first state found with a fault is a nearest one. */
export class Exploration {
  readonly graph: StateGraph;
  readonly states = new StateTable();
  readonly moves: Move[] = [];
  /** What cut the exploration short, if anything did. */
  limit: string | undefined;
  /** Some events were tried with only some of their arguments, so no state is known to lack a step. */
  partialMoves = false;
  /** Steps whose result was brought back within the bound. */
  clampedSteps = 0;
  deadlock: number | undefined;
  overlap: Overlap | undefined;
  private readonly stepper: Stepper;
  /** For each state of the spec, the indices of the moves that it has transitions for. */
  private readonly movesByState: number[][];

  constructor(
    machines: Machines,
    private readonly machine: EventMachineDef,
    domains: Domains,
    private readonly clamp: Clamp,
    private readonly mostStates: number,
  ) {
    this.stepper = machines.stepper(machine.id);
    for (const [event, definition] of machine.events.entries()) {
      if (definition.internal) continue;
      const domain = domains.argumentsOf(definition);
      for (let index = 0; index < Math.min(domain.size, FIXED_LIMITS.argumentLists); index++)
        this.moves.push({ event, values: domain.at(index) as Value[] });
      if (domain.size <= FIXED_LIMITS.argumentLists) continue;
      this.partialMoves = true;
      this.limit = `${definition.name} has more than ${FIXED_LIMITS.argumentLists} lists of arguments`;
    }
    this.movesByState = machine.states.map((_, state) =>
      this.moves.flatMap(({ event }, index) => (this.stepper.handles(state, event) ? [index] : [])),
    );
    this.graph = new StateGraph(Int32Array.from(this.moves, ({ event }) => event));
    const initial = domains.initialStates(machine);
    for (let index = 0; index < initial.size && this.withinLimits(0); index++)
      this.reach(initial.at(index) as MachineValue, STUTTER, STUTTER);
    this.graph.initialCount = this.graph.stateCount;
    this.run();
  }

  private run(): void {
    const { graph } = this;
    for (
      let tries = 0;
      this.withinLimits(tries) && graph.expandedCount < graph.stateCount;
      graph.expandedCount++
    ) {
      tries += this.expand(graph.expandedCount);
      graph.firstEdge.push(graph.edgeTarget.length);
    }
  }

  private withinLimits(tries: number): boolean {
    const scale = Math.max(this.mostStates, DEFAULT_LIMITS.states);
    if (this.graph.stateCount > this.mostStates) this.limit = `there are more than ${this.mostStates} states`;
    else if (tries > TRIES_PER_STATE * scale || this.graph.edgeTarget.length > EDGES_PER_STATE * scale)
      this.limit = "there are too many steps between the states";
    else if (this.states.wordCount > WORDS_PER_STATE * scale) this.limit = "the states hold too much data";
    else return true;
    return false;
  }

  private expand(state: number): number {
    const { graph, stepper } = this;
    const current = this.states.valueAt(state);
    const moves = this.movesByState[current[0] as number];
    let enabled = false;
    let lastTarget = state;
    let lastEvent = -1;
    for (const index of moves) {
      const move = this.moves[index];
      const exact = stepper.step(current, move.event, move.values, !this.overlap);
      if (stepper.overlap) this.overlap = { state, move, transitions: stepper.overlap };
      if (!exact) continue;
      enabled = true;
      const next = this.clamp(exact, current) as MachineValue;
      const target = this.reach(next, state, graph.edgeTarget.length);
      if (next !== exact) this.clampedSteps++;
      // A step that changes nothing is the same as no step; a clamped one did change something.
      else if (target === state) continue;
      if (target === lastTarget && move.event === lastEvent) continue;
      graph.edgeTarget.push((lastTarget = target));
      graph.edgeMove.push(index);
      lastEvent = move.event;
    }
    if (!enabled && !this.partialMoves && !this.machine.states[current[0] as number].terminal)
      this.deadlock ??= state;
    return moves.length;
  }

  private reach(value: MachineValue, parent: number, edge: number): number {
    const { graph } = this;
    const state = this.states.intern(value);
    if (state === graph.stateCount) {
      graph.parent.push(parent);
      graph.parentEdge.push(edge);
    }
    return state;
  }

  /** Whether the machine really takes this path: no value on it was clamped. */
  isExact({ start, edges, loop = [] }: Path): boolean {
    let state = start;
    return [...edges, ...loop].every((edge) => {
      const { event, values } = this.moves[this.graph.edgeMove.items[edge]];
      const current = this.states.valueAt(state);
      const next = this.stepper.step(current, event, values);
      state = this.graph.edgeTarget.items[edge];
      return this.clamp(next, current) === next;
    });
  }

  /** A move that the state accepts and that leaves it as it is. */
  idleMove(state: number): Move | undefined {
    const current = this.states.valueAt(state);
    return this.moves.find(({ event, values }) => {
      const next = this.stepper.step(current, event, values);
      return next !== undefined && this.states.intern(next) === state;
    });
  }
}
