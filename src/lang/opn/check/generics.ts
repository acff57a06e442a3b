import { type Type, withoutOptional } from "../../../model/type.js";
import { placeOf, type Span } from "../../../syntax/source.js";
import type * as ast from "../ast.js";
import { type Context, fail, nestedScope } from "./context.js";
import { commonType } from "./conversions.js";
import { declareRecord, schedule } from "./declare.js";
import { lineage } from "./inheritance.js";
import { recordOf } from "./lookup.js";
import { resolveReference, typeOfNamedPattern, typeOfPattern } from "./resolve.js";
import type { FunctionSymbol, GenericSymbol, PatternSymbol, RecordSymbol } from "./symbols.js";
import { enumerationOf, EXTERN_ARGUMENTS, isAbsent, typeName, UNKNOWN } from "./types.js";

/** An instance whose arguments take longer to spell comes from a generic that expands without end. */
const LONGEST_INSTANCE_NAME = 2000;

/** A type argument keeps its pattern, since decoding or testing it needs more than its type. */
export function typeArgument(context: Context, pattern: ast.Pattern): PatternSymbol {
  const type = typeOfPattern(context, pattern);
  if (pattern.kind === "reference" && !pattern.valueArguments) {
    const resolved = resolveReference(context, pattern);
    if (resolved.kind === "pattern" && !resolved.declaration) return resolved;
    if (resolved.kind === "record" || (resolved.kind === "predefined" && !pattern.typeArguments))
      return inferredArgument(context, type, pattern.span);
  }
  return {
    kind: "pattern",
    name: `${typeName(type)}@${placeOf(pattern.span).replace(/^.*\//, "")}`,
    pattern,
    context,
    type,
  };
}

export function inferredArgument(context: Context, type: Type, span: Span): PatternSymbol {
  const name = enumerationOf(type) ? `${typeName(type)}@${enumerationOf(type)}` : typeName(type);
  return { kind: "pattern", name, pattern: { kind: "inferred", type, span }, context, type };
}

export function bindTypeArguments(
  context: Context,
  names: readonly ast.Name[],
  given: readonly PatternSymbol[],
): Context {
  const bound = nestedScope(context);
  names.forEach(({ text }, index) => bound.scope.add(text, given[index]));
  return bound;
}

function checkSize(spelling: string, at: ast.Name): string {
  return spelling.length > LONGEST_INSTANCE_NAME
    ? fail(at, `${at.text} is instantiated with ever larger types`)
    : spelling;
}

/** Arguments of one type give one record, whatever their patterns. */
export function instantiateRecord(
  requester: Context,
  generic: GenericSymbol,
  given: PatternSymbol[],
): RecordSymbol {
  const { session } = requester;
  const { declaration, context } = generic;
  const fullName = checkSize(
    `${generic.fullName}<${given.map((argument) => typeName(typeOfNamedPattern(argument))).join(", ")}>`,
    declaration.name,
  );
  const known = session.recordInstances.get(fullName);
  if (known) return known;
  // Standard is lowered afresh by each load, so nothing that is stored may count on an instance in it.
  const homes = [context.module, requester.home, ...session.modules.values()];
  const home = homes.find((module) => module.isLowered && module.name !== "Standard") ?? context.module;
  const inside = { ...bindTypeArguments(context, declaration.typeParameters, given), home };
  const id = `${home.output.id}/${home === context.module ? fullName.slice(home.name.length + 1) : fullName}`;
  const record = declareRecord({ ...generic, id, fullName, context: inside }, { generic, arguments: given });
  session.recordInstances.set(fullName, record);
  schedule(inside, record);
  return record;
}

/** Each module gets its own instances, so that replacing one module leaves the others whole. */
export function instantiateFunction(
  requester: Context,
  generic: FunctionSymbol,
  given: PatternSymbol[],
): FunctionSymbol {
  const { home, session } = requester;
  const { declaration } = generic;
  const id = checkSize(
    `${home.output.id}/${generic.id.slice("opn:".length)}<${given.map(({ name }) => name).join(", ")}>`,
    declaration.name,
  );
  let instance = session.functionInstances.get(id);
  if (!instance) {
    const context = { ...bindTypeArguments(generic.context, declaration.typeParameters, given), home };
    instance = {
      ...generic,
      id,
      context,
      typeArguments: given.map(typeOfNamedPattern),
      signature: undefined,
    };
    session.functionInstances.set(id, instance);
  }
  return instance;
}

/** Learns type parameters, the keys of `bindings`, from the type of an argument for `pattern`. */
export function infer(
  context: Context,
  pattern: ast.Pattern,
  actual: Type,
  bindings: Map<string, Type | undefined>,
): void {
  if (isAbsent(actual) || actual === UNKNOWN) return;
  const type = withoutOptional(actual);
  if (pattern.kind === "optional" || pattern.kind === "nullable")
    infer(context, pattern.operand, type, bindings);
  else if (pattern.kind === "function" && type.kind === "function") {
    pattern.parameters.forEach((parameter, index) =>
      infer(context, parameter, type.parameters[index] ?? UNKNOWN, bindings),
    );
    infer(context, pattern.result, type.result, bindings);
  } else if (pattern.kind === "reference") {
    const { text } = pattern.path[pattern.path.length - 1];
    if (pattern.path.length === 1 && bindings.has(text)) {
      const known = bindings.get(text);
      bindings.set(text, known ? commonType(context.session, [known, actual]) : actual);
      return;
    }
    const parts = typeArgumentsOf(context, text, type);
    pattern.typeArguments?.forEach((argument, index) =>
      infer(context, argument, parts[index] ?? UNKNOWN, bindings),
    );
  }
}

function typeArgumentsOf(context: Context, name: string, type: Type): Type[] {
  if (type.kind === name && "element" in type) return [type.element];
  if (type.kind === "map" && name === "map") return [type.key, type.value];
  if (type.kind === "extern" && type.name === name) return EXTERN_ARGUMENTS.get(type) ?? [];
  const record = recordOf(context, type);
  const instance = record && lineage(record).find(({ instanceOf }) => instanceOf?.generic.name === name);
  return instance?.instanceOf?.arguments.map(typeOfNamedPattern) ?? [];
}
