import type { Expression, ExpressionOf } from "./ast.js";
import { checkCondition, checkConstantInteger } from "./check-expression.js";
import type { Formula, Term } from "./checked.js";
import { assuming } from "./dominance.js";
import { constant, operation } from "./fold.js";
import { innerScope, type Scope } from "./scope.js";
import { BOOLEAN } from "./types.js";

/** The model checker keeps a formula's predicates, and its temporal operators, as bits of one number. */
const MOST_PARTS = 30;

/** A formula that speaks of the present state outside any temporal operator is claimed of every state. */
export function checkFormula(scope: Scope, node: Expression): Formula {
  const written = subformula(scope, node);
  const formula: Formula = speaksOfNow(written) ? { kind: "always", operand: written } : written;
  if (Math.max(count(formula, ["predicate"]), count(formula, ["always", "eventually"])) > MOST_PARTS) {
    scope.problems.error(
      node.span,
      `a formula has at most ${MOST_PARTS} temporal operators and as many conditions under them`,
      "split it into several properties",
    );
  }
  return formula;
}

function speaksOfNow(formula: Formula): boolean {
  if (formula.kind === "not") return speaksOfNow(formula.operand);
  return formula.kind === "predicate" || ("parts" in formula && formula.parts.some(speaksOfNow));
}

function count(formula: Formula, kinds: readonly Formula["kind"][]): number {
  const parts = "parts" in formula ? formula.parts : "operand" in formula ? [formula.operand] : [];
  return parts.reduce((sum, part) => sum + count(part, kinds), Number(kinds.includes(formula.kind)));
}

function isTemporal(node: Expression): boolean {
  if (node.kind === "unary") return node.operator === "!" && isTemporal(node.operand);
  if (node.kind === "exists") return isTemporal(node.body);
  if (node.kind === "binary")
    return ["and", "or", "->"].includes(node.operator) && (isTemporal(node.left) || isTemporal(node.right));
  return node.kind === "always" || node.kind === "eventually" || node.kind === "leadsTo";
}

function subformula(scope: Scope, node: Expression): Formula {
  if (isTemporal(node)) {
    const later: Scope = { ...scope, formula: scope.formula && { machine: scope.formula.machine } };
    switch (node.kind) {
      case "unary":
        return { kind: "not", operand: subformula(scope, node.operand) };
      case "always":
      case "eventually":
        return { kind: node.kind, operand: subformula(later, node.operand) };
      case "leadsTo": {
        const cause: Formula = { kind: "not", operand: subformula(later, node.left) };
        return {
          kind: "always",
          operand: {
            kind: "or",
            parts: [cause, { kind: "eventually", operand: subformula(later, node.right) }],
          },
        };
      }
      case "binary": {
        const left = subformula(scope, node.left);
        const right = subformula(assuming(scope, node.left, node.operator !== "or"), node.right);
        if (node.operator === "->") return { kind: "or", parts: [{ kind: "not", operand: left }, right] };
        return { kind: node.operator === "and" ? "and" : "or", parts: [left, right] };
      }
      case "exists":
        return unrolled(scope, node);
    }
  }
  return { kind: "predicate", holds: guarded(scope, checkCondition(scope, node)) };
}

/** A predicate is evaluated in every state, so one that may read state data first tests the state itself. */
function guarded(scope: Scope, holds: Term): Term {
  const { span } = holds;
  const tests = scope.formula?.dominant?.map((state): Term => ({
    kind: "inState",
    span,
    type: BOOLEAN,
    state,
  }));
  if (!tests) return holds;
  const inside = tests.reduce((a, b) => operation(scope.problems, span, "or", a, b), constant(span, false));
  return operation(scope.problems, span, "and", inside, holds);
}

function unrolled(scope: Scope, node: ExpressionOf<"exists">): Formula {
  const what = "the range of an exists over a temporal formula";
  const from = checkConstantInteger(scope, node.from, what) ?? 0n;
  const to = checkConstantInteger(scope, node.to, what) ?? from + 1n;
  const parts: Formula[] = [];
  // One part too many is enough for the formula to be refused.
  for (let value = from; value < to && parts.length <= MOST_PARTS; value++) {
    const inner = innerScope(scope);
    inner.values.set(node.variable.text, constant(node.variable, value));
    parts.push(subformula(inner, node.body));
    if (count({ kind: "or", parts }, ["predicate"]) > MOST_PARTS) break;
  }
  return { kind: "or", parts };
}
