import type { Expr, Stmt } from "../../model/expression.js";
import type { Program } from "../../model/program.js";
import { walk, type ModelNode } from "../../model/walk.js";

const isSlot = (key: string, value: unknown): value is number =>
  typeof value === "number" && /slot$/i.test(key);

/** How many locals the code under `root` uses. */
export function slotCount(root: unknown): number {
  if (typeof root !== "object" || root === null) return 0;
  let count =
    "kind" in root && root.kind === "lambda"
      ? Math.max(-1, ...(root as Expr & { kind: "lambda" }).parameters) + 1
      : 0;
  for (const key in root) {
    const child = (root as Record<string, unknown>)[key];
    if (key !== "type") count = Math.max(count, isSlot(key, child) ? child + 1 : slotCount(child));
  }
  return count;
}

/** A copy of a function's code that runs in its caller's registers. */
export function relocated<T>(root: T, register: (slot: number) => number, self: number): T {
  if (typeof root !== "object" || root === null) return root;
  if (Array.isArray(root)) return root.map((child: unknown) => relocated(child, register, self)) as T;
  if ("kind" in root && root.kind === "self") return { ...root, kind: "local", slot: self };
  const copy: Record<string, unknown> = {};
  for (const [key, child] of Object.entries(root)) {
    copy[key] =
      key === "type" ? child : isSlot(key, child) ? register(child) : relocated(child, register, self);
  }
  return copy as T;
}

export interface Survey {
  nodes: number;
  /** The slots that it writes, and those among them that patterns fill. */
  written: Set<number>;
  captured: Set<number>;
  /** A local may change in the middle of an expression, so an operand must be copied when it is evaluated. */
  writesInExpressions: boolean;
  hasLambda: boolean;
  /** It can run as part of another function: nothing in it needs a `self` or an ending of its own. */
  movable: boolean;
}

const BOUND_TO_FRAME = new Set([
  "lambda",
  "input",
  "position",
  "progress",
  "checksumHolds",
  "stop",
  "reject",
  "try",
  "search",
]);

const surveys = new WeakMap<Stmt, Survey>();

export function survey(body: Stmt, program: Program): Survey {
  const known = surveys.get(body);
  if (known) return known;
  const found: Survey = {
    nodes: 0,
    written: new Set(),
    captured: new Set(),
    writesInExpressions: false,
    hasLambda: false,
    movable: true,
  };
  const statements = new Set<ModelNode>();
  walk(body, (node) => {
    found.nodes++;
    if (BOUND_TO_FRAME.has(node.kind)) found.movable = false;
    if (node.kind === "evaluate") statements.add(node.value);
    else if (node.kind === "capture") found.captured.add(node.slot);
    else if (node.kind === "each")
      walk(node.body, (inner) => void (found.movable &&= inner.kind !== "return"));
    else if (node.kind === "lambda") found.writesInExpressions = found.hasLambda = true;
    else if (node.kind !== "quantifier") {
      for (const slot of slotsWrittenBy(node, program)) {
        found.written.add(slot);
        found.writesInExpressions ||= !statements.has(node);
      }
    }
  });
  surveys.set(body, found);
  return found;
}

/** The locals that this node itself may set, by assignment, binding or a `ref` argument. */
export function slotsWrittenBy(node: ModelNode, program: Program): readonly number[] {
  const rootsOf = (targets: Expr[]): number[] => targets.flatMap((target) => rootSlot(target) ?? []);
  switch (node.kind) {
    case "assign":
      return rootsOf([node.target]);
    case "capture":
      return [node.slot];
    case "lambda":
      return node.parameters;
    case "each":
    case "quantifier":
      return node.bindings.map(({ slot }) => slot);
    case "intrinsic":
      return node.name === "MoveNext" ? rootsOf(node.arguments.slice(1)) : [];
    case "call":
    case "new": {
      const call = node.kind === "new" ? node.construct : node;
      const isReference = (_: Expr, index: number): boolean =>
        program.function(call?.id ?? "").parameters[index].byReference === true;
      return call?.arguments.some((each) => rootSlot(each) !== undefined)
        ? rootsOf(call.arguments.filter(isReference))
        : [];
    }
    case "method":
      // Which function it reaches is not known yet.
      return rootsOf(node.arguments);
    default:
      return [];
  }
}

/** The local that an assignment to this target changes, if any. */
function rootSlot(target: Expr): number | undefined {
  if (target.kind === "index") return rootSlot(target.target);
  if (target.kind === "convert") return rootSlot(target.operand);
  return target.kind === "local" ? target.slot : undefined;
}
