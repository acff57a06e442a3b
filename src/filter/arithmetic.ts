import { Bytes } from "../interpret/bytes.js";
import { narrow } from "../interpret/value.js";
import type { Arithmetic } from "./ast.js";
import { isBytes, isNumeric, type Domain, type Numeric, type Scalar } from "./values.js";

/** Undefined where there is no result, as on division by zero. */
export type Operation = (a: Scalar, b: Scalar) => Scalar | undefined;

const EXACT: Record<Arithmetic, (a: bigint, b: bigint) => bigint | undefined> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => (b === 0n ? undefined : a / b),
  "%": (a, b) => (b === 0n ? undefined : a % b),
  "&": (a, b) => a & b,
};

const FLOATING: Partial<Record<Arithmetic, (a: number, b: number) => number | undefined>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => (b === 0 ? undefined : a / b),
};

/** The domain of the result and how to get it; undefined if the operator does not take these domains. */
export function operationFor(
  operator: Arithmetic,
  left: Domain,
  right: Domain,
): [Domain, Operation] | undefined {
  const floating = FLOATING[operator];
  if (isNumeric(left) && isNumeric(right)) {
    if (left !== "float" && right !== "float") return ["integer", exact(operator)];
    return floating && ["float", (a, b) => floating(Number(a), Number(b))];
  }
  if (operator === "&") {
    if (left === "ipv4" && right === "ipv4") return ["ipv4", exact("&")];
    return isBytes(left) && isBytes(right) ? [left === "protocol" ? "bytes" : left, maskBytes] : undefined;
  }
  if (operator === "+" || operator === "-")
    return left === "time" && right === "time" ? ["time", exact(operator)] : undefined;
  const scalesATime =
    (left === "time" && isNumeric(right)) || (operator === "*" && isNumeric(left) && right === "time");
  if (!floating || !scalesATime) return undefined;
  return [
    "time",
    (a, b) => {
      const scaled = floating(Number(a), Number(b));
      return scaled !== undefined && Number.isFinite(scaled) ? narrow(BigInt(Math.round(scaled))) : undefined;
    },
  ];
}

function exact(operator: Arithmetic): Operation {
  const operation = EXACT[operator];
  const isWhole = (value: Scalar): boolean => typeof value === "bigint" || Number.isInteger(value);
  return (a, b) => {
    // The usual case, a mask on a small field, needs no bigint.
    if (operator === "&" && typeof a === "number" && typeof b === "number" && a === a >>> 0 && b === b >>> 0)
      return (a & b) >>> 0;
    const result =
      isWhole(a) && isWhole(b) ? operation(BigInt(a as Numeric), BigInt(b as Numeric)) : undefined;
    return result === undefined ? undefined : narrow(result);
  };
}

function maskBytes(a: Scalar, b: Scalar): Bytes {
  const [bytes, mask] = [(a as Bytes).view(), (b as Bytes).view()];
  return Bytes.of(bytes.subarray(0, mask.length).map((byte, index) => byte & mask[index]));
}
