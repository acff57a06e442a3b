import { IntList } from "./int-list.js";

/** In place of an edge: the step from a state to itself in which nothing happens. */
export const STUTTER = -1;

/** A start state and the edges taken from it. With `loop`, those edges then repeat for ever. */
export interface Path {
  readonly start: number;
  readonly edges: readonly number[];
  /** Empty when the run stays in its last state. */
  readonly loop?: readonly number[];
}

/**
 * The explored states, numbered breadth first, and the steps that change one into another. The edges of
 * state `n` are those from `firstEdge[n]` up to `firstEdge[n + 1]`, sorted by event.
 */
export class StateGraph {
  /** States 0 up to this are the initial ones. */
  initialCount = 0;
  /** States 0 up to this have all their edges; a limit may leave the others without. */
  expandedCount = 0;
  readonly firstEdge = new IntList();
  readonly edgeTarget = new IntList();
  /** An event with its arguments, as an index into `eventOfMove`. */
  readonly edgeMove = new IntList();
  /** The state and the edge that first led to each state. */
  readonly parent = new IntList();
  readonly parentEdge = new IntList();

  constructor(readonly eventOfMove: Int32Array) {
    this.firstEdge.push(0);
  }

  get stateCount(): number {
    return this.parent.length;
  }

  eventOf(edge: number): number {
    return this.eventOfMove[this.edgeMove.items[edge]];
  }

  /** The events that can change an expanded state. */
  enabledEvents(state: number): Set<number> {
    const events = new Set<number>();
    const first = this.firstEdge.items;
    for (let edge = first[state]; edge < first[state + 1]; edge++) events.add(this.eventOf(edge));
    return events;
  }

  shortestPathTo(state: number): Path {
    const edges: number[] = [];
    let start = state;
    for (; start >= this.initialCount; start = this.parent.items[start])
      edges.push(this.parentEdge.items[start]);
    return { start, edges: edges.reverse() };
  }
}
