import type { Pattern, RepeatedPattern } from "../../../model/pattern.js";
import { ANY, type Type, withoutOptional } from "../../../model/type.js";
import type * as ast from "../ast.js";
import { type Context, declareValue, fail } from "../check/context.js";
import { elementOf, INT, typeName } from "../check/types.js";
import { integer } from "./constants.js";
import { lowerAs } from "./expressions.js";
import { both, lowerPattern, type Matcher, typeTest } from "./patterns.js";

export function matchElements(
  context: Context,
  pattern: ast.PatternOf<"array" | "set" | "repeated" | "concatenation">,
  subject: Type,
): Matcher {
  const given = withoutOptional(subject);
  const type =
    given.kind === "any"
      ? ({ kind: pattern.kind === "set" ? "set" : "array", element: ANY } as const)
      : given;
  const element = elementOf(type) ?? fail(pattern.span, `${typeName(subject)} is not a collection`);
  const item = (part: ast.Pattern): RepeatedPattern => {
    const inner = (operand: ast.Pattern): Pattern => lowerPattern(context, operand, element).pattern;
    if (part.kind === "nullable") return { pattern: inner(part.operand), min: integer(0), max: integer(1) };
    if (part.kind !== "repeated") return { pattern: inner(part) };
    const { least, most, operand } = part;
    return {
      pattern: inner(operand),
      min: least ? lowerAs(context, least, INT) : integer(0),
      ...(most && { max: lowerAs(context, most, INT) }),
    };
  };
  let rest: { name?: ast.Name } | undefined;
  const items = (part: ast.Pattern): RepeatedPattern[] => {
    if (rest) fail(part.span, 'nothing can follow "..."');
    if (part.kind === "concatenation") return part.operands.flatMap(items);
    if (part.kind === "repeated" && part.operand.kind === "array" && part.operand.elements.length === 1)
      return [item({ ...part, operand: part.operand.elements[0] })];
    if (part.kind === "repeated") return [item(part)];
    if (part.kind !== "array" && part.kind !== "set")
      return fail(part.span, '"+" joins patterns in square brackets');
    const listed = part.elements.map(item);
    rest = part.rest;
    return listed;
  };
  const test: Pattern = {
    kind: "elements",
    items: items(pattern),
    unordered: type.kind === "set",
    ...remainder(context, rest, type),
  };
  return { pattern: both(typeTest(context, subject, type), test), type };
}

function remainder(
  context: Context,
  rest: { name?: ast.Name } | undefined,
  type: Type,
): { open?: boolean; restSlot?: number } {
  if (!rest?.name) return { open: rest !== undefined };
  const local = context.frame.newLocal(type);
  declareValue(context, rest.name, local);
  return { open: true, restSlot: local.slot };
}

export function matchEntries(context: Context, pattern: ast.PatternOf<"map">, subject: Type): Matcher {
  const type =
    withoutOptional(subject).kind === "any"
      ? ({ kind: "map", key: ANY, value: ANY } as const)
      : withoutOptional(subject);
  if (type.kind !== "map") return fail(pattern.span, `${typeName(subject)} is not a map`);
  const listed = pattern.entries.map(([key, value]) => ({
    key: lowerAs(context, key, type.key),
    pattern: lowerPattern(context, value, type.value).pattern,
  }));
  return {
    pattern: both(typeTest(context, subject, type), {
      kind: "entries",
      entries: listed,
      ...remainder(context, pattern.rest, type),
    }),
    type,
  };
}
