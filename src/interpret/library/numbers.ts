import { withoutOptional, type Type } from "../../model/type.js";
import { DecimalValue } from "../decimal.js";
import { compareValues } from "../equality.js";
import { SpecFault } from "../host.js";
import { fits, type Int } from "../integers.js";
import type { Value } from "../value.js";
import { prepared, strict, type Intrinsic, type Library } from "./intrinsic.js";

export function absoluteValue(value: Value, type: Type): Value {
  if (value instanceof DecimalValue) return new DecimalValue(value.number.abs());
  const result = (value as Int) < 0 ? -(value as Int) : (value as Int);
  if (type.kind === "int" && !fits(result, type))
    throw new SpecFault(`${result} does not fit its type`, undefined);
  return result;
}

function pick(sign: 1 | -1): Intrinsic {
  return (interpreter, call) => {
    if (call.type.kind !== "int")
      return strict((a: Value, b: Value) => (sign * compareValues(b, a) > 0 ? b : a))(interpreter, call);
    const [first, second] = call.arguments.map((each) => interpreter.expression(each));
    return (env) => {
      const a = first(env) as Int;
      const b = second(env) as Int;
      return a < b === sign < 0 ? a : b;
    };
  };
}

export const NUMBERS: Library = {
  Min: pick(-1),
  Max: pick(1),
  Abs: prepared((_, call) => (value: Value) => absoluteValue(value, withoutOptional(call.type))),
};
