import type { Expression } from "./ast.js";
import type { State } from "./checked.js";
import type { Scope } from "./scope.js";

/** The scope of a subformula that matters only when `premise` has the truth value `holds`. */
export function assuming(scope: Scope, premise: Expression, holds: boolean): Scope {
  if (!scope.formula || scope.element) return scope;
  const { machine, dominant = machine.states } = scope.formula;
  const possible = dominant.filter((state) => truthIn(state, premise) !== !holds);
  return possible.length === dominant.length ? scope : { ...scope, formula: { machine, dominant: possible } };
}

/** What the state alone says about a formula; undefined if it also depends on data or on the future. */
function truthIn(state: State, formula: Expression): boolean | undefined {
  if (formula.kind === "inState") return formula.target ? undefined : formula.state.text === state.name.text;
  if (formula.kind === "unary" && formula.operator === "!") return opposite(truthIn(state, formula.operand));
  if (formula.kind !== "binary" || !["and", "or", "->"].includes(formula.operator)) return undefined;
  const premise = truthIn(state, formula.left);
  const left = formula.operator === "->" ? opposite(premise) : premise;
  const right = truthIn(state, formula.right);
  const decisive = formula.operator !== "and";
  if (left === decisive || right === decisive) return decisive;
  return left === right ? left : undefined;
}

function opposite(truth: boolean | undefined): boolean | undefined {
  return truth === undefined ? undefined : !truth;
}
