import type { Expr } from "../../../model/expression.js";
import { EXACT_INT, type Type, withoutOptional } from "../../../model/type.js";
import type { Wire } from "../../../model/wire.js";
import type * as ast from "../ast.js";
import { type Context, fail, type Session } from "../check/context.js";
import { convert } from "../check/conversions.js";
import { INT, typeName } from "../check/types.js";
import { foldBinary, integer, integerOf } from "./constants.js";
import { defaultEncoding, type Setting } from "./encoding.js";
import { lowerExpression } from "./expressions.js";
import { layoutOf } from "./layouts.js";
import { lowerWire } from "./wires.js";

/** A size or count, times `unit`. The product is exact, so that a huge length cannot wrap to a small one. */
export function lowerSize({ context, value }: Setting, unit = 1): Expr {
  const size = lowerExpression(context, value);
  const given = withoutOptional(size.type);
  if (given.kind !== "int" && given.kind !== "any")
    fail(value.span, `expected an integer, found ${typeName(size.type)}`);
  const isSmall = given.kind === "int" && given.bits > 0 && given.bits <= 16;
  const type: Type =
    given.kind === "int" && unit === 1 && given.bits <= 32 ? given : isSmall ? INT : EXACT_INT;
  const left = convert(context.session, size, type);
  if ((integerOf(left) ?? 0n) < 0n) fail(value.span, "a size cannot be negative");
  if (unit === 1) return left;
  const right = integer(unit, type);
  return foldBinary("*", left, right) ?? { kind: "binary", operator: "*", left, right, type };
}

export function constantSize(size: Expr | undefined): number | undefined {
  const value = size && integerOf(size);
  return value === undefined ? undefined : Number(value);
}

export function fixedBits(context: Context, pattern: ast.Pattern): number | undefined {
  return bitsOf(context.session, lowerWire(context, pattern, defaultEncoding(context)));
}

function bitsOf(session: Session, wire: Wire): number | undefined {
  const sum = (parts: (number | undefined)[]): number | undefined =>
    parts.reduce((total, part) => (total === undefined || part === undefined ? undefined : total + part), 0);
  switch (wire.kind) {
    case "int":
    case "bool":
    case "float":
      return wire.bits;
    case "guid":
      return 128;
    case "checked":
    case "mapped":
      return bitsOf(session, wire.inner);
    case "sized":
      return wire.tolerant ? undefined : constantSize(wire.bits);
    case "padded":
      return sum([
        bitsOf(session, wire.inner),
        wire.lead ? constantSize(wire.lead) : 0,
        wire.trail ? constantSize(wire.trail) : 0,
      ]);
    case "list": {
      const [count, element] = [constantSize(wire.count), bitsOf(session, wire.element)];
      return count === undefined || element === undefined ? undefined : count * element;
    }
    case "record": {
      const record = session.records.get(wire.id);
      if (!record) return undefined;
      const measure = (): number | undefined =>
        sum(layoutOf(record).fields.map((field) => (field.wire ? bitsOf(session, field.wire) : 0)));
      return session.acyclic(record.members, measure, () => undefined);
    }
    default:
      return undefined;
  }
}
