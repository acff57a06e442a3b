import type { Expr, Stmt } from "../../../model/expression.js";
import { BOOL, VOID, withoutOptional } from "../../../model/type.js";
import { placeOf, type Span } from "../../../syntax/source.js";
import type * as ast from "../ast.js";
import { type Context, newFrame, speculate } from "../check/context.js";
import { lineage } from "../check/inheritance.js";
import { recordOf } from "../check/lookup.js";
import { typeOfVariable } from "../check/resolve.js";
import type { FieldSymbol, RecordSymbol } from "../check/symbols.js";
import { text, TRUE } from "./constants.js";
import { constraintTest } from "./constraints.js";
import { lowerCondition } from "./expressions.js";
import { allFields } from "./fields.js";
import { present, readField } from "./names.js";
import { allOf, anyOf, not } from "./operators.js";
import { lowerTest } from "./patterns.js";

/** The value of `DiagnosisLevel.Error`. */
const ERROR: Expr = { kind: "literal", value: 1, type: { kind: "int", bits: 32, signed: true } };

function fieldTest(context: Context, field: FieldSymbol): Expr | undefined {
  const { pattern, constraint } = field.declaration;
  const value = readField(context, { kind: "self", type: field.owner.type }, field);
  if (pattern.kind !== "optional") return constraintTest(context, value, pattern, constraint);
  const isThere = lowerTest(context, value, {
    kind: "inferred",
    type: withoutOptional(typeOfVariable(field)),
    span: pattern.span,
  });
  const test = constraintTest(context, present(context, value), pattern.operand, constraint);
  const presence =
    pattern.guard &&
    ({
      kind: "binary",
      operator: "==",
      left: lowerCondition({ ...context, subject: value }, pattern.guard),
      right: isThere,
      type: BOOL,
    } as const);
  return test || presence ? allOf([presence ?? TRUE, test ? anyOf([not(isThere), test]) : TRUE]) : undefined;
}

/** An operation's result matches one of its `success` and `error` clauses. */
function outcomeTest(context: Context, record: RecordSymbol): Expr | undefined {
  const outcomes =
    "outcomes" in record.declaration
      ? record.declaration.outcomes.filter(({ kind }) => kind !== "exception")
      : [];
  if (outcomes.length === 0) return undefined;
  const result = allFields(record).find(({ declaration }) => declaration.modifiers.includes("result"));
  if (!result)
    context.session.problems.error(outcomes[0].span, `${record.name} has no "result" field for this clause`);
  const value = result && readField(context, { kind: "self", type: record.type }, result);
  return value && anyOf(outcomes.map(({ pattern }) => lowerTest(context, value, pattern)));
}

/** All that a record's declaration asks of `self`. What peeks at the input holds only while decoding. */
export function invariantOf(record: RecordSymbol, user: Context): Expr {
  const inside = (owner: RecordSymbol): Context => ({
    ...newFrame(owner.context),
    frame: user.frame,
    home: user.home,
  });
  const isInvariant = (member: ast.Declaration): member is ast.InvariantDeclaration =>
    member.kind === "invariant";
  return allOf([
    ...allFields(record).flatMap((field) => speculate(() => fieldTest(inside(field.owner), field)) ?? []),
    ...lineage(record).flatMap((owner) =>
      owner.declaration.members
        .filter(isInvariant)
        .flatMap(({ condition }) => speculate(() => lowerCondition(inside(owner), condition)) ?? []),
    ),
    outcomeTest(inside(record), record) ?? TRUE,
  ]);
}

/** Whether a record that a spec built keeps its invariants. The decoder checks those of a decoded one. */
export function keepsInvariants(context: Context, receiver: Expr): Expr | undefined {
  const { home, session } = context;
  const record = receiver.type.kind === "record" ? recordOf(context, receiver.type) : undefined;
  if (!record) return undefined;
  const id = `${home.output.id}/${record.fullName}#invariant`;
  if (!session.invariants.has(id)) {
    session.invariants.set(id, true);
    const value = invariantOf(record, newFrame(context));
    session.invariants.set(id, value !== TRUE);
    const at = placeOf(record.declaration.name);
    home.output.functions.push({
      id,
      name: `${record.fullName}.invariant`,
      parameters: [],
      result: BOOL,
      body: { kind: "return", value },
      at,
    });
  }
  return session.invariants.get(id) ? { kind: "call", id, receiver, arguments: [], type: BOOL } : undefined;
}

/** Adds a diagnostic to the current frame unless `holds`. */
export function reportUnless(holds: Expr, record: RecordSymbol, span: Span): Stmt {
  const given = [ERROR, text("constraint"), text(`an invariant of ${record.fullName} does not hold`)];
  const value: Expr = { kind: "intrinsic", name: "Report", arguments: given, type: VOID, at: placeOf(span) };
  return { kind: "if", condition: not(holds), then: { kind: "evaluate", value } };
}
