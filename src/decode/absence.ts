import type { Expr, Stmt } from "../model/expression.js";
import type { Program } from "../model/program.js";
import type { Layout } from "./layout.js";
import type { Condition } from "./operand.js";

const isNothing = (expr: Expr | undefined): boolean =>
  expr?.kind === "convert" ? isNothing(expr.operand) : expr?.kind === "literal" && expr.value === undefined;

const firstOf = (stmt: Stmt | undefined): Stmt | undefined =>
  stmt?.kind === "block" ? firstOf(stmt.body[0]) : stmt;

/** The test that an expression starts with, if it gives `nothing` where that holds. */
function openingTest(expr: Expr, program: Program): Expr | undefined {
  if (expr.kind === "conditional") return isNothing(expr.then) ? expr.condition : undefined;
  if (expr.kind !== "call" || expr.receiver?.kind !== "self" || expr.arguments.length > 0) return undefined;
  const first = firstOf(program.function(expr.id).body);
  if (first?.kind === "return")
    return first.value?.kind === "conditional" ? openingTest(first.value, program) : undefined;
  const then = first?.kind === "if" ? firstOf(first.then) : undefined;
  return first?.kind === "if" && then?.kind === "return" && isNothing(then.value)
    ? first.condition
    : undefined;
}

const known = new WeakMap<Layout, Map<string, Condition | null>>();

/**
 * A condition on the tape under which a derived field of a whole record is sure to be absent.
 * Fields that start with the same test get the same object.
 */
export function absenceOf(derived: Expr, layout: Layout): Condition | null {
  const test = openingTest(derived, layout.scope.engine.program);
  if (!test) return null;
  const conditions = known.get(layout) ?? new Map<string, Condition | null>();
  known.set(layout, conditions);
  const spelling = JSON.stringify(test, (key, value: unknown) => (key === "at" ? undefined : value));
  if (!conditions.has(spelling)) {
    const partial = layout.scope.onTape.partialCondition(test);
    conditions.set(spelling, partial && (partial.applies?.and(partial.condition) ?? partial.condition));
  }
  return conditions.get(spelling) ?? null;
}
