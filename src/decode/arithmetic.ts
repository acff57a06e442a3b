import type { BinaryOperator } from "../model/expression.js";
import type { Type } from "../model/type.js";
import { affine, computed, evaluate, shiftedDown, sum, wrapped, type Operand } from "./operand.js";

const INT32_MAX = 0x7fffffff;
const UINT32_MAX = 0xffffffff;

/** The operation on the tape, or null where doubles could not give the exact result. */
export function combine(operator: BinaryOperator, a: Operand, b: Operand): Operand | null {
  const words = a.low >= 0 && b.low >= 0 && a.high <= UINT32_MAX && b.high <= UINT32_MAX;
  const ceiling = 2 ** Math.ceil(Math.log2(Math.max(a.high, b.high) + 1)) - 1;
  switch (operator) {
    case "+":
      return sum(a, b);
    case "-":
      return combine("+", a, affine(b, -1, 0));
    case "*": {
      if (b.isConstant) return affine(a, b.add, 0);
      if (a.isConstant) return affine(b, a.add, 0);
      const ends = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high];
      return computed(
        Math.min(...ends),
        Math.max(...ends),
        (t, at) => evaluate(a, t, at) * evaluate(b, t, at),
      );
    }
    case "/": {
      if (b.low <= 0) return null;
      const shifted =
        b.isConstant && Number.isInteger(Math.log2(b.add)) ? shiftedDown(a, Math.log2(b.add)) : null;
      if (shifted) return shifted;
      const [low, high] = [Math.min(0, Math.trunc(a.low / b.low)), Math.max(0, Math.trunc(a.high / b.low))];
      return computed(low, high, (t, at) => Math.trunc(evaluate(a, t, at) / evaluate(b, t, at)));
    }
    case "%":
    case "mod":
      if (b.low <= 0 || (operator === "mod" && a.low < 0)) return null;
      return computed(
        a.low < 0 ? 1 - b.high : 0,
        b.high - 1,
        (t, at) => evaluate(a, t, at) % evaluate(b, t, at),
      );
    case "<<":
      return b.isConstant && b.add >= 0 && b.add < 32 ? affine(a, 2 ** b.add, 0) : null;
    case ">>":
      if (!words || b.high >= 32) return null;
      return (
        (b.isConstant ? shiftedDown(a, b.add) : null) ??
        computed(0, Math.floor(a.high / 2 ** b.low), (t, at) => evaluate(a, t, at) >>> evaluate(b, t, at))
      );
    case "&":
      if (words && b.high > INT32_MAX) {
        return computed(
          0,
          Math.min(a.high, b.high),
          (t, at) => (evaluate(a, t, at) & evaluate(b, t, at)) >>> 0,
        );
      }
      return b.low >= 0 && b.high <= INT32_MAX
        ? computed(0, b.high, (t, at) => evaluate(a, t, at) & evaluate(b, t, at))
        : null;
    case "|":
      return words ? computed(0, ceiling, (t, at) => (evaluate(a, t, at) | evaluate(b, t, at)) >>> 0) : null;
    case "^":
      return words ? computed(0, ceiling, (t, at) => (evaluate(a, t, at) ^ evaluate(b, t, at)) >>> 0) : null;
    default:
      return null;
  }
}

/** Wraps to the type, which costs nothing where the operand's range shows that it cannot overflow. */
export function fitTo(operand: Operand | null, type: Type): Operand | null {
  if (!operand || !Number.isSafeInteger(operand.low) || !Number.isSafeInteger(operand.high)) return null;
  if (type.kind !== "int") return null;
  const { bits, signed } = type;
  if (bits === 0) return operand;
  const [low, high] = signed ? [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1] : [0, 2 ** bits - 1];
  if (operand.low >= low && operand.high <= high) return operand;
  if (bits > 32) return null;
  if (signed && bits === 32) return wrapped(operand);
  const spare = 32 - bits;
  return signed
    ? computed(low, high, (t, at) => (evaluate(operand, t, at) << spare) >> spare)
    : computed(low, high, (t, at) => (evaluate(operand, t, at) << spare) >>> spare);
}
