import type { Problems } from "../../syntax/problem.js";
import type { Span } from "../../syntax/source.js";
import type { Constant, Term } from "./checked.js";
import { BOOLEAN, constantInteger, NUMBER, UNKNOWN } from "./types.js";

type Operator = Extract<Term, { kind: "binary" }>["operator"];

const LONGEST_SHIFT = 128n;
const LARGEST_CONSTANT = 1n << 512n;

const ARITHMETIC: Partial<Record<Operator, (a: bigint, b: bigint) => bigint>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b,
};

const ORDERINGS: Partial<Record<Operator, (a: bigint, b: bigint) => boolean>> = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

export function constant(span: Span, value: Constant): Term {
  const type = typeof value === "bigint" ? NUMBER : typeof value === "boolean" ? BOOLEAN : undefined;
  return { kind: "constant", span, value, type: type ?? { kind: value === null ? "null" : "string" } };
}

/** Stands in for an expression whose error has been reported. */
export function faulty(span: Span): Term {
  return { kind: "constant", span, value: null, type: UNKNOWN };
}

export function negation(span: Span, operand: Term): Term {
  if (operand.type.kind === "unknown") return operand;
  if (operand.kind === "constant") return constant(span, !operand.value);
  return { kind: "not", span, type: BOOLEAN, operand };
}

/** An operation on operands of the right types, worked out now if they are constants. */
export function operation(problems: Problems, span: Span, operator: Operator, left: Term, right: Term): Term {
  if (left.type.kind === "unknown" || right.type.kind === "unknown") return faulty(span);
  const [a, b] = [constantInteger(left), constantInteger(right)];
  const refuse = (where: Span, message: string): Term => {
    problems.error(where, message);
    return faulty(span);
  };
  if (b === 0n && (operator === "/" || operator === "%")) return refuse(right.span, "division by zero");
  if (b !== undefined && (operator === "<<" || operator === ">>") && (b < 0n || b > LONGEST_SHIFT)) {
    return refuse(right.span, `a shift is by 0 to ${LONGEST_SHIFT} bits, not ${b}`);
  }
  const arithmetic = ARITHMETIC[operator];
  if (a !== undefined && b !== undefined) {
    const value = (arithmetic ?? ORDERINGS[operator])?.(a, b);
    if (typeof value === "bigint" && (value > LARGEST_CONSTANT || -value > LARGEST_CONSTANT)) {
      return refuse(span, "this constant has more than 512 bits");
    }
    if (value !== undefined) return constant(span, value);
  }
  if (left.kind === "constant" && right.kind === "constant") {
    if (operator === "and") return constant(span, left.value && right.value);
    if (operator === "or") return constant(span, left.value || right.value);
    return constant(span, (left.value === right.value) === (operator === "=="));
  }
  return { kind: "binary", span, type: arithmetic ? NUMBER : BOOLEAN, operator, left, right };
}
