import type { Expr } from "../model/expression.js";
import { withoutOptional, type Type } from "../model/type.js";
import { fromHex } from "../primitives/hex.js";
import { Bytes } from "./bytes.js";
import { DecimalValue } from "./decimal.js";
import { Guid } from "./guid.js";
import { NO_BYTES } from "./sequences.js";
import { ValueMap } from "./value-map.js";
import { narrow, type Value } from "./value.js";

/** What a variable of this type holds before anything is assigned to it. */
export function zeroOf(type: Type): Value {
  switch (type.kind) {
    case "int":
    case "float":
      return 0;
    case "bool":
      return false;
    case "char":
      return "\0";
    case "string":
      return "";
    case "bytes":
      return NO_BYTES;
    case "decimal":
      return new DecimalValue(0);
    case "guid":
      return Guid.ZERO;
    case "array":
      return [];
    case "set":
    case "map":
      return ValueMap.empty(type.kind);
    case "optional":
    case "void":
      return undefined;
    default:
      return null;
  }
}

export function literalValue({ type, value }: Expr & { kind: "literal" }): Value {
  if (value === undefined || value === null) return value;
  const inner = withoutOptional(type);
  switch (inner.kind) {
    case "int":
      return typeof value === "string" ? narrow(BigInt(value)) : Number(value);
    case "float":
      return inner.bits === 32 ? Math.fround(Number(value)) : Number(value);
    case "decimal":
      return new DecimalValue(String(value));
    case "bytes":
      return Bytes.of(fromHex(String(value)) as Uint8Array);
    case "guid":
      return Guid.parse(String(value));
    default:
      return value;
  }
}
