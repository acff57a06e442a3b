import { STUTTER, type Path } from "./graph.js";
import { IntList } from "./int-list.js";
import type { Product } from "./product.js";

const NONE = -1;
const EVERY_GOAL = -1;

/**
 * A weakly fair run that the tableau accepts, as a path and a loop. Such a loop lies in one strongly
 * connected component, postpones no goal on all of its steps, and takes each event that is enabled in all of
 * its states.
 */
export function findLasso(product: Product): Path | undefined {
  const componentOf = new Int32Array(product.nodeCount).fill(NONE);
  let entry = NONE;
  forEachComponent(product, componentOf, (members) => {
    // Nodes are numbered breadth first, so the lowest is the nearest to a start.
    const nearest = members.reduce((a, b) => Math.min(a, b));
    if ((entry === NONE || nearest < entry) && hasFairLoop(product, componentOf, members)) entry = nearest;
  });
  if (entry === NONE) return undefined;
  return { ...product.shortestPathTo(entry), loop: fairLoop(product, componentOf, entry) };
}

/** Tarjan's algorithm on explicit stacks, as a path may be millions of nodes long. */
function forEachComponent(
  product: Product,
  componentOf: Int32Array,
  found: (members: Int32Array) => void,
): void {
  const order = new Int32Array(product.nodeCount).fill(NONE);
  const lowest = new Int32Array(product.nodeCount);
  const open = new IntList();
  const path = new IntList();
  /** The successors still to be looked at, for all nodes of `path`, with NONE under those of each. */
  const waiting = new IntList();
  const wait = (target: number): void => waiting.push(target);
  let visited = 0;
  const enter = (node: number): void => {
    order[node] = lowest[node] = visited++;
    open.push(node);
    path.push(node);
    waiting.push(NONE);
    product.forEachSuccessor(node, wait);
  };
  for (let root = 0; root < product.nodeCount; root++) {
    if (order[root] === NONE) enter(root);
    while (path.length > 0) {
      const node = path.items[path.length - 1];
      const target = waiting.pop();
      if (target !== NONE) {
        if (order[target] === NONE) enter(target);
        else if (componentOf[target] === NONE) lowest[node] = Math.min(lowest[node], order[target]);
        continue;
      }
      path.pop();
      if (lowest[node] === order[node]) {
        const end = open.length;
        while (componentOf[node] === NONE) componentOf[open.pop()] = node;
        found(open.items.subarray(open.length, end));
      } else {
        const caller = path.items[path.length - 1];
        lowest[caller] = Math.min(lowest[caller], lowest[node]);
      }
    }
  }
}

function hasFairLoop(product: Product, componentOf: Int32Array, members: Int32Array): boolean {
  const { graph } = product;
  if (members.length === 1 && mustMoveOn(product, members[0])) return false;
  const component = componentOf[members[0]];
  let alwaysPostponed = EVERY_GOAL;
  const meetGoals = (target: number, _edge: number, postponed: number): void => {
    if (componentOf[target] === component) alwaysPostponed &= postponed;
  };
  for (let at = 0; at < members.length && alwaysPostponed !== 0; at++)
    product.forEachSuccessor(members[at], meetGoals);
  if (alwaysPostponed !== 0) return false;

  const owed = graph.enabledEvents(product.state.items[members[0]]);
  const takeEvents = (target: number, edge: number): void => {
    if (edge !== STUTTER && componentOf[target] === component) owed.delete(graph.eventOf(edge));
  };
  for (let at = 0; at < members.length && owed.size > 0; at++) {
    forgiveDisabled(product, members[at], owed);
    product.forEachSuccessor(members[at], takeEvents);
  }
  return owed.size === 0;
}

/** The common case, decided without building sets: a lone node with a step that leads out of its state. */
function mustMoveOn({ graph, state }: Product, node: number): boolean {
  const from = state.items[node];
  if (from >= graph.expandedCount) return true;
  const edges = graph.edgeTarget.items;
  const [first, end] = [graph.firstEdge.items[from], graph.firstEdge.items[from + 1]];
  for (let edge = first; edge < end; edge++) if (edges[edge] === from) return false;
  return end > first;
}

function forgiveDisabled(product: Product, node: number, owed: Set<number>): void {
  const enabled = product.graph.enabledEvents(product.state.items[node]);
  for (const event of owed) if (!enabled.has(event)) owed.delete(event);
}

interface Hop {
  readonly from: number;
  readonly target: number;
  readonly edge: number;
  readonly postponed: number;
}

/** Walks to the nearest step that settles something still owed, until nothing is, and then back to `entry`. */
function fairLoop(product: Product, componentOf: Int32Array, entry: number): number[] {
  const { graph } = product;
  const owed = graph.enabledEvents(product.state.items[entry]);
  let alwaysPostponed = EVERY_GOAL;
  const edges: number[] = [];
  let at = entry;
  const walk = (wanted: (hop: Hop) => boolean): void => {
    for (const { target, edge, postponed } of nearest(product, componentOf, at, wanted)) {
      alwaysPostponed &= postponed;
      if (edge !== STUTTER) {
        owed.delete(graph.eventOf(edge));
        edges.push(edge);
      }
      forgiveDisabled(product, (at = target), owed);
    }
  };
  while (owed.size > 0) {
    walk(({ target, edge }) => {
      if (edge === STUTTER) return false;
      const enabled = graph.enabledEvents(product.state.items[target]);
      return owed.has(graph.eventOf(edge)) || [...owed].some((event) => !enabled.has(event));
    });
  }
  while (alwaysPostponed !== 0) walk(({ postponed }) => (alwaysPostponed & ~postponed) !== 0);
  if (at !== entry) walk(({ target }) => target === entry);
  return edges;
}

/** The fewest hops inside the component from `start` through a wanted one. */
function nearest(
  product: Product,
  componentOf: Int32Array,
  start: number,
  wanted: (hop: Hop) => boolean,
): Hop[] {
  const reachedBy = new Map<number, Hop | undefined>([[start, undefined]]);
  for (const from of reachedBy.keys()) {
    const hops: Hop[] = [];
    product.forEachSuccessor(from, (target, edge, postponed) => {
      if (componentOf[target] === componentOf[start]) hops.push({ from, target, edge, postponed });
    });
    const route: Hop[] = [];
    for (let hop = hops.find(wanted); hop; hop = reachedBy.get(hop.from)) route.push(hop);
    if (route.length > 0) return route.reverse();
    for (const hop of hops) if (!reachedBy.has(hop.target)) reachedBy.set(hop.target, hop);
  }
  throw new Error("a fair component lacks a step that it was found to have");
}
