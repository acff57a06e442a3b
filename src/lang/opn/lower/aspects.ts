import type { Expr } from "../../../model/expression.js";
import type { Check } from "../../../model/wire.js";
import { didYouMean } from "../../../syntax/suggest.js";
import type * as ast from "../ast.js";
import { type Context, declareValue, fail, nestedScope, newFrame } from "../check/context.js";
import { coerce } from "../check/conversions.js";
import { lineage } from "../check/inheritance.js";
import { lookUpPath, ofKind } from "../check/lookup.js";
import { typeOfVariable } from "../check/resolve.js";
import type { FieldSymbol, OpnSymbol, RecordSymbol } from "../check/symbols.js";
import { zeroOf } from "./constants.js";
import { lowerChecks } from "./constraints.js";
import { lowerAs } from "./expressions.js";

const TEXT_DEFAULTS = "Endian TextEncoding TextTerminator NumberFormat TimeZone BaseTime NanoSecondsPerTick";

/** The aspects that steer the lowering, with their properties. Their values are checked where they are used. */
const STEERING = new Map(
  Object.entries({
    BinaryEncodingDefaults: TEXT_DEFAULTS,
    BinaryEncoding: `${TEXT_DEFAULTS} LeadPadding TrailPadding Length MaxLength Width DecodeAsUnit WidthForComposedType
      ByteLength Tolerant Contained While Until Terminator Varint`,
    EncodingDefaults: "Ignore ignore",
    Encoding:
      "Ignore ignore Decoder Encoder SourcePattern SourceConverter SourceData Offset Size EncodingKind",
    Visualization: "AliasName Format Digits Hidden",
    DisplayInfo: "ToText",
    Layer: "Title Protocol Source Destination Stack",
    Offer: "Table Keys Payload When Quoted Message",
    Attach: "Table Keys When Skip Message Reply Arguments Repeats Established Priority",
    Flow: "SourcePort DestinationPort Streams",
    Pairing: "RequestFrame Latency RepeatSeconds",
    StopProcessing: "",
    LocaleInfo: "Module Locale",
  }).map(([name, properties]) => [name, properties.split(/\s+/)]),
);

function nameOf({ type: { path } }: ast.Aspect): string {
  return path[path.length - 1].text;
}

export function aspectsNamed(aspects: readonly ast.Aspect[], ...names: string[]): ast.Aspect[] {
  return aspects.filter((aspect) => names.includes(nameOf(aspect)));
}

export function property(aspect: ast.Aspect | undefined, name: string): ast.Expression | undefined {
  return aspect?.fields.find((field) => field.name.text === name)?.value;
}

export function requiredProperty(aspect: ast.Aspect, name: string): ast.Expression {
  return property(aspect, name) ?? fail(aspect.type.span, `${nameOf(aspect)} needs ${name}`);
}

/** The items of `[a, b]`, or the one value that stands without brackets. */
export function listOf(value: ast.Expression | undefined): ast.Expression[] {
  return value?.kind === "array" || value?.kind === "set" ? value.elements : value ? [value] : [];
}

function declaredAspect(context: Context, aspect: ast.Aspect): RecordSymbol | undefined {
  const isAspect = (symbol: OpnSymbol): symbol is RecordSymbol =>
    symbol.kind === "record" && symbol.declaration.kind === "aspect";
  return lookUpPath(context, aspect.type.path, isAspect)[0];
}

export function isOwnAspect(context: Context, aspect: ast.Aspect): boolean {
  return !STEERING.has(nameOf(aspect)) && declaredAspect(context, aspect)?.context.module.isBuiltIn === false;
}

function fieldsOf(aspect: RecordSymbol): FieldSymbol[] {
  return lineage(aspect)
    .toReversed()
    .flatMap(({ members }) => [...members.names.values()].flat().filter(ofKind("field")));
}

/**
 * Checks the names in aspects and the values of a spec's own. Gives the invariants that those put on
 * `subject`, the value that they are attached to.
 */
export function checkAspects(context: Context, aspects: readonly ast.Aspect[], subject?: Expr): Check[] {
  const { session } = context;
  return aspects.flatMap((aspect) => session.attempt(() => checkAspect(context, aspect, subject)) ?? []);
}

function checkAspect(context: Context, aspect: ast.Aspect, subject?: Expr): Check[] {
  const { problems } = context.session;
  const name = nameOf(aspect);
  const steering = STEERING.get(name);
  const declared = steering ? undefined : declaredAspect(context, aspect);
  const known = steering ?? (declared && fieldsOf(declared).map((field) => field.name));
  if (!known) {
    problems.warning(aspect.type.span, `unknown aspect "${name}"`, didYouMean(name, STEERING.keys()));
    return [];
  }
  const isOwn = declared !== undefined && !declared.context.module.isBuiltIn;
  for (const [index, field] of aspect.fields.entries()) {
    const { text } = field.name;
    if (aspect.fields.findIndex((other) => other.name.text === text) < index)
      problems.error(field.name, `${text} is given twice`);
    if (known.includes(text)) continue;
    problems[steering || isOwn ? "error" : "warning"](
      field.name,
      `${name} has no property "${text}"`,
      didYouMean(text, known),
    );
  }
  return declared && isOwn
    ? applyAspect({ ...(subject ? context : newFrame(context)), isInAspect: true }, aspect, declared, subject)
    : [];
}

function applyAspect(context: Context, aspect: ast.Aspect, declared: RecordSymbol, subject?: Expr): Check[] {
  const inside: Context = {
    ...nestedScope(declared.context),
    frame: context.frame,
    home: context.home,
    hasSelf: false,
  };
  const checks: Check[] = [];
  const fields = fieldsOf(declared).filter(({ name }) => name !== "this");
  const values = fields.map((field, index) => {
    const { name, value, pattern } = field.declaration;
    const type = typeOfVariable(field);
    const given = property(aspect, name.text) ?? aspect.arguments[index]?.value;
    const lowered = given
      ? lowerAs(context, given, type)
      : value
        ? lowerAs(inside, value, type)
        : zeroOf(type, pattern);
    declareValue(inside, name, lowered);
    return lowered;
  });
  const carrier = fieldsOf(declared).find(({ name }) => name === "this");
  if (!subject) return [];
  const bound = carrier && coerce(context, subject, typeOfVariable(carrier), aspect.span);
  const applied: Context = { ...inside, aspectCarrier: bound };
  if (carrier?.declaration.constraint)
    checks.push(...lowerChecks({ ...applied, subject: bound }, carrier.declaration.constraint));
  fields.forEach(({ declaration: { constraint } }, index) => {
    if (constraint) checks.push(...lowerChecks({ ...applied, subject: values[index] }, constraint));
  });
  for (const member of lineage(declared).flatMap(({ declaration }) => declaration.members)) {
    if (member.kind === "invariant") checks.push(...lowerChecks(applied, member.condition));
  }
  return checks;
}
