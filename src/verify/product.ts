import { STUTTER, type Path, type StateGraph } from "./graph.js";
import { IntList } from "./int-list.js";
import { ROOT, type Tableau } from "./tableau.js";

const UNSEEN = -1;

type Visit = (target: number, edge: number, postponed: number) => void;

/** The state graph run in step with a tableau. A node is a state and the goals to be met from it on. */
export class Product {
  readonly state = new IntList();
  private readonly goals = new IntList();
  private readonly parent = new IntList();
  private readonly parentEdge = new IntList();
  private readonly nodesByGoals = new Map<number, Int32Array>();

  constructor(
    readonly graph: StateGraph,
    private readonly tableau: Tableau,
    private readonly valuations: Int32Array,
  ) {}

  get nodeCount(): number {
    return this.state.length;
  }

  /**
   * Numbers the nodes breadth first. It stops at one that meets all its goals, which ends a shortest finite
   * counterexample, or when there are more than `most`.
   */
  build(most: number): Path | "complete" | "too large" {
    const roots = this.nodesWith(ROOT);
    for (let state = 0; state < this.graph.initialCount; state++)
      this.add(roots, state, ROOT, UNSEEN, STUTTER);
    const ignore = (): void => {};
    for (let node = 0; node < this.nodeCount; node++) {
      const choices = this.tableau.choices(this.goals.items[node], this.valuations[this.state.items[node]]);
      if (choices.length > 0 && choices[0].next === 0) return this.shortestPathTo(node);
      if (this.nodeCount > most) return "too large";
      this.forEachSuccessor(node, ignore);
    }
    return "complete";
  }

  forEachSuccessor(node: number, visit: Visit): void {
    const { graph } = this;
    const state = this.state.items[node];
    if (state >= graph.expandedCount) return;
    const first = graph.firstEdge.items[state];
    const end = graph.firstEdge.items[state + 1];
    for (const { next, postponed } of this.tableau.choices(this.goals.items[node], this.valuations[state])) {
      const nodes = this.nodesWith(next);
      if (nodes[state] === UNSEEN) this.add(nodes, state, next, node, STUTTER);
      visit(nodes[state], STUTTER, postponed);
      for (let edge = first; edge < end; edge++) {
        const target = graph.edgeTarget.items[edge];
        if (nodes[target] === UNSEEN) this.add(nodes, target, next, node, edge);
        visit(nodes[target], edge, postponed);
      }
    }
  }

  shortestPathTo(node: number): Path {
    const edges: number[] = [];
    let at = node;
    for (; this.parent.items[at] !== UNSEEN; at = this.parent.items[at]) {
      if (this.parentEdge.items[at] !== STUTTER) edges.push(this.parentEdge.items[at]);
    }
    return { start: this.state.items[at], edges: edges.reverse() };
  }

  private nodesWith(goals: number): Int32Array {
    let nodes = this.nodesByGoals.get(goals);
    if (!nodes) this.nodesByGoals.set(goals, (nodes = new Int32Array(this.graph.stateCount).fill(UNSEEN)));
    return nodes;
  }

  private add(nodes: Int32Array, state: number, goals: number, parent: number, edge: number): void {
    nodes[state] = this.nodeCount;
    this.state.push(state);
    this.goals.push(goals);
    this.parent.push(parent);
    this.parentEdge.push(edge);
  }
}
