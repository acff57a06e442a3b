import type { Expr } from "../../../model/expression.js";
import { BOOL, type Type } from "../../../model/type.js";
import type * as ast from "../ast.js";
import { type Context, fail } from "../check/context.js";
import { arrayOf } from "../check/types.js";
import { lowerCondition, lowerExpression } from "./expressions.js";
import { failNoMember, readMember } from "./names.js";
import { allOf, applyOperator } from "./operators.js";
import { ANYTHING, capture, lowerPattern, lowerTest, type Matcher } from "./patterns.js";

/** The tests of `T{…}` on a record that is known to be a `T`. */
export function fieldTests(context: Context, target: Expr, tests: readonly ast.FieldPattern[]): Expr {
  return allOf(
    tests.map((field): Expr => {
      if (field.kind === "gather")
        return gather(
          context,
          readMember(context, target, field.field) ?? failNoMember(context, target, field.field),
          field.pattern,
        );
      const { test } = field;
      const inside: Context = { ...context, subject: undefined, matched: { target } };
      if (test.kind !== "binary" || test.operator !== "==" || test.left.kind !== "name")
        return lowerCondition(inside, test);
      // In `Id == Id` the left is the field, and the right is whatever the name means outside.
      const left = lowerExpression(inside, test.left);
      const right = lowerExpression(
        { ...inside, matched: { target, isFallback: true } },
        test.right,
        left.type,
      );
      return applyOperator(context, "==", left, right, test.span);
    }),
  );
}

/** `Field in var xs` appends the field of each repetition; `Field in [a, b]` takes the patterns in turn. */
function gather(context: Context, operand: Expr, pattern: ast.Pattern): Expr {
  if (pattern.kind === "capture")
    return {
      kind: "is",
      operand,
      pattern: capture(context, pattern, operand.type, true).pattern,
      type: BOOL,
    };
  if (pattern.kind !== "array")
    return fail(pattern.span, 'expected a capture or an array pattern after "in"');
  const seen = context.frame.newLocal(arrayOf(operand.type));
  const appended: Expr = {
    kind: "is",
    operand,
    pattern: { kind: "capture", slot: seen.slot, inner: ANYTHING, collect: true },
    type: BOOL,
  };
  const prefixes = pattern.elements.map((_, index): ast.Pattern => ({
    ...pattern,
    elements: pattern.elements.slice(0, index + 1),
  }));
  return allOf([appended, lowerTest(context, seen, { kind: "or", operands: prefixes, span: pattern.span })]);
}

export function matchFields(context: Context, pattern: ast.PatternOf<"fields">, subject: Type): Matcher {
  const outer = lowerPattern(context, pattern.type, subject);
  if (pattern.fields.length === 0) return outer;
  const held = context.frame.newLocal(outer.type);
  const condition = fieldTests(context, held, pattern.fields);
  return {
    pattern: { kind: "where", inner: { kind: "capture", slot: held.slot, inner: outer.pattern }, condition },
    type: outer.type,
  };
}
