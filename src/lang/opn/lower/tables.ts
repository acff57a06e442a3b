import type { Expr } from "../../../model/expression.js";
import type { AttachmentDef, OfferDef } from "../../../model/network.js";
import { BOOL, BYTES } from "../../../model/type.js";
import { placeOf } from "../../../syntax/source.js";
import type * as ast from "../ast.js";
import { about, type Context, fail, newFrame } from "../check/context.js";
import { coerce } from "../check/conversions.js";
import { isEndpoint, isMessage } from "../check/inheritance.js";
import { resolveRecord, typeOfVariable } from "../check/resolve.js";
import type { RecordSymbol } from "../check/symbols.js";
import { INT, optionalOf, typeName } from "../check/types.js";
import { aspectsNamed, listOf, property, requiredProperty } from "./aspects.js";
import { integerOf } from "./constants.js";
import { requireDecodable } from "./decodable.js";
import { constantFlag, constantText } from "./encoding.js";
import { carriedBy, outside } from "./endpoints.js";
import { lowerAs, lowerCondition, lowerExpression } from "./expressions.js";
import { parametersOf } from "./fields.js";
import { pathOf, present } from "./names.js";

/** A place in the spec of `context` where a message's members go by their bare names. */
export function aboutMessage(context: Context, message: RecordSymbol): Context {
  return { ...newFrame(context), owner: message, hasSelf: true };
}

/** A message by its name, with or without quotes. */
function messageNamed(context: Context, value: ast.Expression | undefined): RecordSymbol | undefined {
  if (!value) return undefined;
  const { span } = value;
  const path =
    pathOf(value) ??
    constantText(context, value)
      .split(".")
      .map((text) => ({ ...span, text }));
  return resolveRecord(context, { kind: "reference", path, span }, "a message", isMessage);
}

/** The first message that goes each way. Virtual operations are made by the engine, and never decoded. */
function firstMessages(carrier: RecordSymbol): (RecordSymbol | undefined)[] {
  if (!isEndpoint(carrier)) return [carrier];
  const { accepts, issues } = carriedBy(carrier);
  return [accepts, issues].map((messages) =>
    messages.find(({ declaration }) => !("scenario" in declaration && declaration.scenario)),
  );
}

/** Adds what the `Offer` and `Attach` aspects of an endpoint or a message say to its module. */
export function lowerTables(carrier: RecordSymbol): void {
  const { session, home } = carrier.context;
  for (const aspect of aspectsNamed(carrier.declaration.aspects, "Offer", "Attach")) {
    session.attempt(() => {
      if (!isEndpoint(carrier) && !isMessage(carrier))
        fail(aspect.type.span, "this aspect belongs on an endpoint or a message");
      if (aspectsNamed([aspect], "Offer").length > 0) home.output.offers.push(lowerOffer(carrier, aspect));
      else home.output.attachments.push(lowerAttachment(carrier, aspect));
    });
  }
}

function lowerOffer(carrier: RecordSymbol, aspect: ast.Aspect): OfferDef {
  const around = outside(carrier);
  const message =
    messageNamed(around, property(aspect, "Message")) ??
    firstMessages(carrier).find(Boolean) ??
    fail(aspect.span, `${carrier.name} carries no message to offer`);
  const context = aboutMessage(around, message);
  const keys = listOf(property(aspect, "Keys")).map((key): Expr => {
    const value = present(context, lowerExpression(context, key));
    return value.type.kind === "int"
      ? value
      : fail(key.span, `a key is an integer, not ${typeName(value.type)}`);
  });
  if (keys.length > 2) fail(aspect.span, "an offer has at most two keys");
  const when = property(aspect, "When");
  return {
    table: constantText(around, requiredProperty(aspect, "Table")),
    ...(isEndpoint(carrier) && { endpoint: carrier.id }),
    message: message.id,
    keys,
    payload: lowerAs(context, requiredProperty(aspect, "Payload"), BYTES),
    ...(when && { when: lowerCondition(context, when) }),
    ...(constantFlag(around, property(aspect, "Quoted")) && { quoted: true }),
    at: placeOf(aspect.span),
  };
}

export function constantNumber(context: Context, value: ast.Expression): number {
  return Number(
    integerOf(lowerExpression(context, value)) ?? fail(value.span, "expected a constant integer"),
  );
}

function lowerAttachment(carrier: RecordSymbol, aspect: ast.Aspect): AttachmentDef {
  const context = about(newFrame(outside(carrier)), BYTES);
  const [accepted, issued] = firstMessages(carrier);
  const named = messageNamed(context, property(aspect, "Message"));
  const accepts =
    named ?? accepted ?? issued ?? fail(aspect.span, `${carrier.name} carries no message to attach`);
  // A message that is named, and that the endpoint also issues, is its own reply.
  const isTwoWay = named && isEndpoint(carrier) && carriedBy(carrier).issues.includes(named);
  const issues = messageNamed(context, property(aspect, "Reply")) ?? (isTwoWay ? named : issued);
  for (const { id } of issues ? [accepts, issues] : [accepts])
    requireDecodable(context, { kind: "record", id }, aspect.span);
  const keys = listOf(property(aspect, "Keys")).map((key) => {
    const [low, high] = (
      key.kind === "binary" && key.operator === ".." ? [key.left, key.right] : [key, key]
    ).map((bound) => constantNumber(context, bound));
    return low <= high ? { low, high } : fail(key.span, "this range is empty");
  });
  const parameters = parametersOf(accepts);
  const given = listOf(property(aspect, "Arguments")).map((value, index) => {
    const parameter =
      parameters[index] ?? fail(value.span, `${accepts.name} takes ${parameters.length} value arguments`);
    return { name: parameter.name, value: lowerAs(context, value, typeOfVariable(parameter)) };
  });
  const [when, priority] = [property(aspect, "When"), property(aspect, "Priority")];
  const skip = property(aspect, "Skip");
  if (skip && !when) fail(skip.span, "Skip stands in for When, which this entry does not have");
  const claims = when && lowerExpression(context, when);
  return {
    table: constantText(context, requiredProperty(aspect, "Table")),
    keys,
    ...(claims && {
      when: coerce(context, claims, claims.type.kind === "optional" ? optionalOf(BOOL) : BOOL, when.span),
    }),
    ...(skip && { skip: lowerAs(context, skip, INT) }),
    ...(isEndpoint(carrier) && { endpoint: carrier.id }),
    accepts: accepts.id,
    ...(issues && issues !== accepts && { issues: issues.id }),
    ...(given.length > 0 && { arguments: given }),
    ...(constantFlag(context, property(aspect, "Repeats")) && { repeats: true }),
    ...(constantFlag(context, property(aspect, "Established")) && { established: true }),
    ...(priority && { priority: constantNumber(context, priority) }),
    at: placeOf(aspect.span),
  };
}
