import type { BinaryOperator, Expr } from "../../model/expression.js";
import { BOOL, STRING, toInteger, unsigned } from "../../model/type.js";
import { placeOf } from "../../syntax/source.js";
import type * as ast from "./ast.js";

/** Every APT number is a C unsigned long. */
export const ULONG = unsigned(64);

const TESTS = new Map<ast.BinaryOperator, BinaryOperator>([
  ["=", "=="],
  ["<>", "!="],
  ["<", "<"],
  ["<=", "<="],
  [">", ">"],
  [">=", ">="],
]);

export function numberLiteral(value: bigint | number): Expr {
  return { kind: "literal", type: ULONG, value: toInteger(value) };
}

export function textLiteral(value: string): Expr {
  return { kind: "literal", type: STRING, value };
}

/** Each character of a string stands for one byte. */
export function hexOf(text: string): string {
  return Array.from(text, (character) => (character.charCodeAt(0) & 0xff).toString(16).padStart(2, "0")).join(
    "",
  );
}

/** Operators, which messages and processes share; they differ in what a name means. */
export abstract class OperatorLowering {
  protected abstract operand(expression: ast.Expression): Expr;

  protected equality(left: ast.Expression, right: ast.Expression): [Expr, Expr] {
    return [this.number(left), this.number(right)];
  }

  number(expression: ast.Expression): Expr {
    const at = placeOf(expression.span);
    if (expression.kind === "number") return numberLiteral(expression.value);
    if (expression.kind === "negate") {
      return {
        kind: "binary",
        type: ULONG,
        operator: "-",
        left: numberLiteral(0),
        right: this.number(expression.operand),
      };
    }
    if (expression.kind === "binary" && "+-*/".includes(expression.operator)) {
      const [left, right] = [this.number(expression.left), this.number(expression.right)];
      return {
        kind: "binary",
        type: ULONG,
        operator: expression.operator as BinaryOperator,
        left,
        right,
        at,
      };
    }
    if (expression.kind !== "binary" && expression.kind !== "not") return this.operand(expression);
    const condition = this.condition(expression);
    return {
      kind: "conditional",
      type: ULONG,
      condition,
      then: numberLiteral(1),
      otherwise: numberLiteral(0),
    };
  }

  condition(expression: ast.Expression): Expr {
    if (expression.kind === "not") {
      return { kind: "unary", type: BOOL, operator: "!", operand: this.condition(expression.operand) };
    }
    if (expression.kind === "binary" && (expression.operator === "&" || expression.operator === "|")) {
      const [left, right] = [this.condition(expression.left), this.condition(expression.right)];
      return { kind: "binary", type: BOOL, operator: expression.operator === "&" ? "&&" : "||", left, right };
    }
    const operator = expression.kind === "binary" ? TESTS.get(expression.operator) : undefined;
    if (!operator || expression.kind !== "binary") {
      return {
        kind: "binary",
        type: BOOL,
        operator: "!=",
        left: this.number(expression),
        right: numberLiteral(0),
      };
    }
    const [left, right] = this.equality(expression.left, expression.right);
    return { kind: "binary", type: BOOL, operator, left, right };
  }
}
