import type { Expr } from "../../../model/expression.js";
import type { Pattern } from "../../../model/pattern.js";
import { BYTES, STRING, type Type, withoutOptional } from "../../../model/type.js";
import type * as ast from "../ast.js";
import { type Context, speculate } from "../check/context.js";
import { typeOfPattern } from "../check/resolve.js";
import { optionalOf } from "../check/types.js";
import { decodeBinary } from "./built-ins.js";
import { applyFunction } from "./calls.js";
import { lowerExpression } from "./expressions.js";
import { ANYTHING, both, lowerPattern, type Matcher } from "./patterns.js";

/** The part of a pattern that says what to decode. */
function decodedPart(pattern: ast.Pattern): ast.Pattern | undefined {
  if (pattern.kind === "fields") return pattern.type;
  return pattern.kind === "capture" || pattern.kind === "constrained"
    ? pattern.operand && decodedPart(pattern.operand)
    : pattern;
}

/** What `from decoder` makes of `input`. */
export function applyDecoder(
  context: Context,
  decoder: ast.Expression,
  input: Expr,
  wanted: ast.Pattern | undefined,
): Expr {
  const { span } = decoder;
  if (decoder.kind === "call") {
    const given: ast.Argument = { mode: "in", value: { kind: "lowered", value: input, span } };
    return lowerExpression(context, { ...decoder, arguments: [given, ...decoder.arguments] });
  }
  const isBare = (decoder.kind === "name" || decoder.kind === "member") && !decoder.typeArguments;
  if (wanted && isBare && decoder.name.text === "BinaryDecoder")
    return decodeBinary(context, wanted, input, span);
  return applyFunction(context, decoder, [input], wanted && optionalOf(typeOfPattern(context, wanted)));
}

export function matchDecoded(
  context: Context,
  { operand, decoder }: ast.PatternOf<"decoded">,
  subject: Type,
): Matcher {
  const wanted = decodedPart(operand);
  const attempt = (type: Type): Expr => applyDecoder(context, decoder, { kind: "subject", type }, wanted);
  const given = withoutOptional(subject);
  // Of a union, only the option that the decoder takes can match.
  const options = given.kind === "any" ? [given, ...(given.options ?? [BYTES, STRING])] : [];
  const input = options.find((option) => speculate(() => attempt(option))) ?? given;
  const value = attempt(input);
  const result = withoutOptional(value.type);
  const inner = lowerPattern(context, operand, result);
  const isPresent =
    inner.pattern.kind === "ofType" ||
    (inner.pattern.kind === "capture" && inner.pattern.inner.kind === "ofType");
  const through: Pattern = {
    kind: "through",
    value,
    inner: both(isPresent ? ANYTHING : { kind: "ofType", type: result }, inner.pattern),
  };
  return {
    pattern: both(input === subject ? ANYTHING : { kind: "ofType", type: input }, through),
    type: input,
  };
}
