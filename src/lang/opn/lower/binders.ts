import type { Binding, Expr } from "../../../model/expression.js";
import { type Type, withoutOptional } from "../../../model/type.js";
import type * as ast from "../ast.js";
import { type Context, declareValue, fail } from "../check/context.js";
import { convert, isCastable } from "../check/conversions.js";
import { typeOfPattern } from "../check/resolve.js";
import { arrayOf, elementOf, sameType, typeName } from "../check/types.js";
import { assign } from "./assignments.js";
import { TRUE } from "./constants.js";
import { constraintTest } from "./constraints.js";
import { lowerAs, lowerCondition, lowerExpression } from "./expressions.js";
import { present } from "./names.js";
import { allOf } from "./operators.js";
import { callBest, candidatesOn } from "./overloads.js";
import { lowerTest } from "./patterns.js";
import { runBlock } from "./statements.js";

/** Declares the bound variables in the context's scope. */
export function lowerBinders(context: Context, binders: readonly ast.Binder[]): Binding[] {
  const bindings: Binding[] = [];
  for (const binder of binders) {
    if (binder.kind !== "filter") bindings.push(...bind(context, binder.kind, binder.variable, binder.value));
    else {
      const last = bindings.at(-1) ?? fail(binder.value.span, 'expected a variable, as in "var x in items"');
      last.when = allOf([last.when ?? TRUE, lowerCondition(context, binder.value)]);
    }
  }
  return bindings;
}

function bind(
  context: Context,
  kind: "each" | "let",
  { name, pattern, constraint }: ast.Variable,
  value: ast.Expression,
): Binding[] {
  const declared = pattern && typeOfPattern(context, pattern);
  const single = kind === "let";
  const source = !single
    ? iterable(context, value)
    : declared
      ? lowerAs(context, value, declared)
      : lowerExpression(context, value);
  const element = context.frame.newLocal(single ? source.type : (elementOf(source.type) ?? source.type));
  const bindings: Binding[] = [{ slot: element.slot, source, ...(single && { single }) }];
  const require = (test: Expr | undefined): void => {
    const last = bindings[bindings.length - 1];
    if (test) last.when = allOf([last.when ?? TRUE, test]);
  };
  let variable = element;
  if (declared && !sameType(declared, element.type)) {
    if (!isCastable(context.session, element.type, declared))
      fail(pattern.span, `the elements are ${typeName(element.type)}, not ${typeName(declared)}`);
    require(lowerTest(context, element, pattern));
    variable = context.frame.newLocal(declared);
    bindings.push({ slot: variable.slot, source: convert(context.session, element, declared), single: true });
  } else if (pattern) require(constraintTest(context, element, pattern));
  declareValue(context, name, declared ? { ...variable, type: declared } : variable);
  if (constraint) require(lowerCondition({ ...context, subject: variable }, constraint));
  return bindings;
}

/** A collection as it is; a map as its pairs; anything else through its `GetIterator`, `MoveNext` and `GetCurrent`. */
function iterable(context: Context, expression: ast.Expression): Expr {
  const { span } = expression;
  const source = present(context, lowerExpression(context, expression));
  if (elementOf(source.type)) return source;
  const held = context.frame.newLocal(source.type);
  const call = (names: string[], ...given: [ast.Argument["mode"], Expr][]): Expr => {
    const candidates = names.flatMap((name) => candidatesOn(context, held, name, "plain"));
    if (candidates.length === 0)
      fail(span, `${typeName(source.type)} cannot be iterated: it has no ${names[0]}`);
    return callBest(context, candidates, {
      name: { ...span, text: names[0] },
      arguments: given.map(([mode, value]) => ({ mode, value: { kind: "lowered", value, span } })),
    });
  };
  const first = call(["GetIterator"]);
  const state = context.frame.newLocal(first.type);
  const current = call(["GetCurrent", "GetNext"], ["in", state]);
  const type: Type = arrayOf(withoutOptional(current.type));
  const all = context.frame.newLocal(type);
  const append: Expr = {
    kind: "assign",
    target: all,
    operator: "+",
    value: { kind: "collection", elements: [current], type },
    type,
  };
  return runBlock(type, [
    ...[
      assign(held, source),
      assign(state, first),
      assign(all, { kind: "collection", elements: [], type }),
    ].map((value) => ({ kind: "evaluate", value }) as const),
    {
      kind: "loop",
      condition: call(["MoveNext"], ["ref", state]),
      body: { kind: "evaluate", value: append },
    },
    { kind: "return", value: all },
  ]);
}
