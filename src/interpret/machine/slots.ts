import type { Binding, Expr, Stmt } from "../../model/expression.js";
import type { Program } from "../../model/program.js";
import { withoutOptional } from "../../model/type.js";
import { contains, rewrite, walk, type ModelNode } from "../../model/walk.js";

const isSlot = (key: string, value: unknown): value is number =>
  typeof value === "number" && /slot$/i.test(key);

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;

/** How many locals the code under `root` uses. */
export function slotCount(root: unknown): number {
  if (typeof root !== "object" || root === null) return 0;
  let count =
    "kind" in root && root.kind === "lambda"
      ? Math.max(-1, ...(root as Expr & { kind: "lambda" }).parameters) + 1
      : 0;
  for (const key in root) {
    const child = (root as Record<string, unknown>)[key];
    if (key !== "type" && key !== "at")
      count = Math.max(count, isSlot(key, child) ? child + 1 : slotCount(child));
  }
  return count;
}

/** A copy of a function's code that runs in its caller's registers. `known` stand for its first locals. */
export function relocated<T>(
  root: T,
  register: (slot: number) => number,
  self: Expr | undefined,
  known: readonly (Expr | undefined)[] = [],
): T {
  const copyOf = (part: object): unknown => {
    if (Array.isArray(part)) return part.map((child: unknown) => (isObject(child) ? copyOf(child) : child));
    const node = part as Expr;
    if (node.kind === "self") return self ?? { kind: "literal", value: null, type: node.type };
    if (node.kind === "local") return known[node.slot] ?? { ...node, slot: register(node.slot) };
    const copy: Record<string, unknown> = { ...part };
    for (const key in copy) {
      const child = copy[key];
      if (isSlot(key, child)) copy[key] = register(child);
      else if (isObject(child) && key !== "type" && key !== "at") copy[key] = copyOf(child);
    }
    return copy;
  };
  return copyOf(root as object) as T;
}

const BINDS_SUBJECT = new Set(["where", "through", "about", "decode", "lambda"]);

/** The expression with its subject in a local; null if parts of it have subjects of their own. */
export function withSubject(expr: Expr, slot: number): Expr | null {
  if (!contains(expr, ({ kind }) => kind === "subject" || kind === "decode")) return expr;
  if (contains(expr, ({ kind }) => BINDS_SUBJECT.has(kind))) return null;
  return rewrite(expr, (node) =>
    node.kind === "subject" ? { kind: "local", slot, type: node.type } : undefined,
  );
}

export interface Survey {
  nodes: number;
  slots: number;
  /** The slots that it writes, and those among them that patterns fill. */
  written: Set<number>;
  captured: Set<number>;
  /** A local may change in the middle of an expression, so an operand must be copied when it is evaluated. */
  writesInExpressions: boolean;
  hasLambda: boolean;
  /** Something that it makes may use its locals after it has ended. */
  lendsLocals: boolean;
  /** It may change a record. */
  acts: boolean;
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

const LENDS_LOCALS = new Set(["lambda", "search"]);
const CALLS = new Set(["call", "method", "invoke", "dispatch"]);
const SEQUENCES = new Set(["array", "bytes", "string"]);

/** Whether the machine can step through what each binding goes over. */
export function areSteppable(bindings: readonly Binding[]): boolean {
  return bindings.every(({ single, source }) => !single && SEQUENCES.has(withoutOptional(source.type).kind));
}

const surveys = new WeakMap<Stmt, Survey>();

export function survey(body: Stmt, program: Program): Survey {
  const known = surveys.get(body);
  if (known) return known;
  const found: Survey = {
    nodes: 0,
    slots: slotCount(body),
    written: new Set(),
    captured: new Set(),
    writesInExpressions: false,
    hasLambda: false,
    lendsLocals: false,
    acts: false,
    movable: true,
  };
  const statements = new Set<ModelNode>();
  walk(body, (node) => {
    found.nodes++;
    if (BOUND_TO_FRAME.has(node.kind)) found.movable = false;
    found.lendsLocals ||= LENDS_LOCALS.has(node.kind);
    found.acts ||= node.kind === "assign" ? node.target.kind !== "local" : CALLS.has(node.kind);
    if (node.kind === "evaluate") statements.add(node.value);
    else if (node.kind === "capture") found.captured.add(node.slot);
    else if (node.kind === "each" && !areSteppable(node.bindings))
      walk(node.body, (inner) => void (found.movable &&= inner.kind !== "return"));
    else if (node.kind === "each") for (const { slot } of node.bindings) found.written.add(slot);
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
