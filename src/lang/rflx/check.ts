import type { Problems } from "../../syntax/problem.js";
import { placeOf } from "../../syntax/source.js";
import { didYouMean } from "../../syntax/suggest.js";
import type * as ast from "./ast.js";
import { keyOf, spell } from "./ast.js";
import { checkMachine } from "./check-machines.js";
import { MessageTermChecker } from "./check-message-terms.js";
import { checkMessage } from "./check-messages.js";
import { checkRefinementCondition } from "./check-paths.js";
import { checkEnumeration, checkInteger } from "./check-scalars.js";
import {
  BOOLEAN,
  UNKNOWN,
  isScalar,
  qualified,
  usesMessageEnd,
  writtenAs,
  type Declared,
  type MessageType,
  type NamedType,
} from "./checked.js";
import { BUILT_IN_TYPES, PackageScope, describeType } from "./scope.js";

/** Checks a package whose imports have been checked. */
export function checkPackage(
  syntax: ast.Package,
  imports: ReadonlyMap<string, PackageScope | undefined>,
  problems: Problems,
): PackageScope {
  const scope = new PackageScope(syntax, imports, problems);
  scope.checkNewName(syntax.name);
  for (const name of syntax.brokenTypes) scope.types.set(keyOf(name), UNKNOWN);
  const taken = new Map<string, ast.Name>();
  for (const declaration of syntax.declarations) {
    if (declaration.kind === "refinement") {
      checkRefinement(declaration, scope);
      continue;
    }
    const isNew = claimName(declaration.name, taken, scope);
    if (declaration.kind === "machine") {
      scope.machines.push(checkMachine(declaration, scope));
    } else {
      const type = checkType(declaration, scope);
      if (isNew) scope.types.set(keyOf(declaration.name), type ?? UNKNOWN);
    }
  }
  return scope;
}

function claimName(name: ast.Name, taken: Map<string, ast.Name>, scope: PackageScope): boolean {
  const { problems } = scope;
  const key = keyOf(name);
  const earlier = taken.get(key);
  scope.checkNewName(name);
  if (BUILT_IN_TYPES.has(key)) {
    problems.error(name.span, `"${name.text}" is a built-in type`, "choose another name");
    return false;
  }
  if (earlier) {
    problems.error(
      name.span,
      `"${name.text}" is declared twice`,
      `it is first declared at ${placeOf(earlier.span)}`,
    );
    return false;
  }
  if (scope.literals.has(key))
    problems.error(name.span, `"${name.text}" is already a literal`, "rename one of them");
  taken.set(key, name);
  return true;
}

function checkType(
  { name, parameters, definition }: ast.TypeDeclaration,
  scope: PackageScope,
): NamedType | undefined {
  const declared: Declared = { package: scope.name, name: name.text, span: name.span };
  if (definition.kind === "message") return checkMessage(declared, parameters, definition, scope);
  if (parameters.length > 0)
    scope.problems.error(parameters[0].name.span, "only a message has parameters", "remove them");
  switch (definition.kind) {
    case "enumeration":
      return checkEnumeration(declared, definition, scope);
    case "sequence":
      return checkSequence(declared, definition.element, scope);
    case "derived": {
      const base = resolveMessage(definition.base, "the base of a derived type", scope);
      if (base?.base) {
        const hint = `derive from ${qualified(base.base)}`;
        scope.problems.error(definition.base.span, `"${spell(definition.base)}" is itself derived`, hint);
      }
      return base && { ...base, ...declared, base };
    }
    default:
      return checkInteger(declared, definition, scope);
  }
}

function checkSequence(
  declared: Declared,
  name: ast.QualifiedName,
  scope: PackageScope,
): NamedType | undefined {
  const element = scope.resolveType(name);
  const refuse = (reason: string, hint: string): undefined => {
    scope.problems.error(name.span, `"${spell(name)}" cannot be the element of a sequence: ${reason}`, hint);
    return undefined;
  };
  if (element.kind === "unknown") return undefined;
  if (isScalar(element)) {
    if (element.size % 8 !== 0)
      return refuse(`its size is ${element.size}`, "elements are a multiple of 8 bits");
  } else if (element.kind !== "message") {
    return refuse("it is neither a scalar nor a message", "wrap it in a message");
  } else if (element.fields.length === 0) {
    return refuse("it is a null message", "give it a field");
  } else if (element.parameters.length > 0) {
    return refuse("it has parameters", "wrap it in a message that gives the arguments");
  } else if (element.links.some(usesMessageEnd)) {
    return refuse("it depends on Message'Size or Message'Last", "give its fields explicit sizes");
  }
  return { kind: "sequence", ...declared, element };
}

function resolveMessage(name: ast.QualifiedName, role: string, scope: PackageScope): MessageType | undefined {
  const type = scope.resolveType(name);
  if (type.kind === "message") return type;
  if (type.kind !== "unknown")
    scope.problems.error(
      name.span,
      `expected a message, found ${describeType(type)}`,
      `${role} is a message`,
    );
  return undefined;
}

function checkRefinement(syntax: ast.Refinement, scope: PackageScope): void {
  const { problems } = scope;
  const outer = resolveMessage(syntax.outer, "a refined type", scope);
  const inner = resolveMessage(syntax.inner, "the content of a refined field", scope);
  if (!outer) return;
  const condition =
    syntax.condition && new MessageTermChecker(scope, outer).expect(syntax.condition, BOOLEAN);
  const field = outer.fields.find(({ name }) => keyOf(name) === keyOf(syntax.field));
  if (!field) {
    const names = outer.fields.map(({ name }) => name);
    problems.error(
      syntax.field.span,
      `${qualified(outer)} has no field "${syntax.field.text}"`,
      didYouMean(syntax.field.text, names),
    );
  } else if (field.type.kind !== "opaque") {
    problems.error(
      syntax.field.span,
      `"${field.name}" is ${describeType(field.type)}`,
      "only an Opaque field can be refined",
    );
  } else if (inner && inner.parameters.length > 0) {
    problems.error(
      syntax.inner.span,
      `${qualified(inner)} has parameters`,
      "wrap it in a message that gives the arguments",
    );
  } else if (inner) {
    const refinement = { outer, field, inner, condition, span: syntax.span };
    const textOf = (term: typeof condition): string | undefined => term && writtenAs(term);
    const twin = scope.refinements.find(
      (other) =>
        other.outer === outer &&
        other.field === field &&
        other.inner === inner &&
        textOf(other.condition) === textOf(condition),
    );
    if (twin)
      problems.error(
        syntax.span,
        "this refinement is declared twice",
        `it is first declared at ${placeOf(twin.span)}`,
      );
    checkRefinementCondition(refinement, problems);
    scope.refinements.push(refinement);
  }
}
