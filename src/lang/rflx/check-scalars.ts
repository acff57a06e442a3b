import type { EnumerationDefinition, Expression, TypeDefinition } from "./ast.js";
import { keyOf } from "./ast.js";
import { TermChecker } from "./check-terms.js";
import type { Declared, EnumerationType, IntegerType } from "./checked.js";
import { BUILT_IN_LITERALS, BUILT_IN_TYPES, type PackageScope } from "./scope.js";

const MOST_BITS = 63;

type IntegerDefinition = Extract<TypeDefinition, { kind: "range" | "unsigned" | "modular" }>;

export function checkInteger(
  declared: Declared,
  definition: IntegerDefinition,
  scope: PackageScope,
): IntegerType | undefined {
  const size =
    definition.kind === "modular"
      ? modularSize(definition.modulus, scope)
      : checkSize(definition.size, scope);
  if (definition.kind !== "range") {
    return size === undefined
      ? undefined
      : { kind: "integer", ...declared, first: 0n, last: (1n << BigInt(size)) - 1n, size };
  }
  const { problems } = scope;
  const first = new TermChecker(scope).staticValue(definition.first);
  const last = new TermChecker(scope).staticValue(definition.last);
  if (first === undefined || last === undefined || size === undefined) return undefined;
  if (first < 0n) {
    problems.error(definition.first.span, `the lower bound ${first} is negative`, "integers start at 0");
  } else if (first > last) {
    problems.error(
      definition.first.span,
      `the range ${first} .. ${last} is empty`,
      "the lower bound comes first",
    );
  } else if (bitsOf(last) > size) {
    problems.error(
      definition.size.span,
      `a size of ${size} is too small for ${last}`,
      `it takes ${bitsOf(last)} bits`,
    );
  } else {
    return { kind: "integer", ...declared, first, last, size };
  }
  return undefined;
}

export function checkEnumeration(
  declared: Declared,
  definition: EnumerationDefinition,
  scope: PackageScope,
): EnumerationType {
  const { problems } = scope;
  const { alwaysValid } = definition;
  // A bad size has been reported; the literals are still declared, so that their uses are not.
  const size = checkSize(definition.size, scope) ?? 64;
  const literals = new Map<string, bigint>();
  const type: EnumerationType = { kind: "enumeration", ...declared, literals, size, alwaysValid };
  const owners = new Map<bigint, string>();
  const explicit = definition.literals[0].value !== undefined;
  for (const [index, { name, value: given }] of definition.literals.entries()) {
    const key = keyOf(name);
    const value = given ?? BigInt(index);
    const earlier = scope.literals.get(key) ?? BUILT_IN_LITERALS.get(key);
    scope.checkNewName(name);
    if (explicit !== (given !== undefined)) {
      problems.error(
        name.span,
        "literals with and without a value are mixed",
        "give a value to all or to none",
      );
    } else if (owners.has(value)) {
      problems.error(
        name.span,
        `"${name.text}" has the same value as "${owners.get(value)}"`,
        "each literal has its own value",
      );
    } else if (bitsOf(value) > size) {
      problems.error(
        name.span,
        `a size of ${size} is too small for "${name.text}"`,
        `${value} takes ${bitsOf(value)} bits`,
      );
    }
    if (earlier) {
      problems.error(
        name.span,
        `the literal "${name.text}" is declared twice`,
        "all literals of a package share one namespace",
      );
      continue;
    }
    if (scope.types.has(key) || BUILT_IN_TYPES.has(key) || key === keyOf(declared.name)) {
      problems.error(name.span, `the literal "${name.text}" has the name of a type`, "rename one of them");
    }
    owners.set(value, name.text);
    literals.set(name.text, value);
    scope.literals.set(key, { name: name.text, type, value });
  }
  if (alwaysValid && owners.size === 2 ** size) {
    problems.error(
      declared.span,
      `Always_Valid is unnecessary: every value of "${declared.name}" has a literal`,
      "remove the aspect",
    );
  }
  return type;
}

function checkSize(expression: Expression, scope: PackageScope): number | undefined {
  const size = new TermChecker(scope).staticValue(expression);
  if (size === undefined) return undefined;
  if (size >= 1 && size <= MOST_BITS) return Number(size);
  scope.problems.error(
    expression.span,
    `a size of ${size} is not between 1 and ${MOST_BITS}`,
    "sizes are in bits; use Opaque for wider fields",
  );
  return undefined;
}

function modularSize(expression: Expression, scope: PackageScope): number | undefined {
  const modulus = new TermChecker(scope).staticValue(expression);
  if (modulus === undefined) return undefined;
  const size = bitsOf(modulus - 1n);
  if (modulus === 1n << BigInt(size) && size <= MOST_BITS) return size;
  scope.problems.error(
    expression.span,
    `the modulus ${modulus} is not a power of two from 2 to 2 ** ${MOST_BITS}`,
    "use a range type",
  );
  return undefined;
}

function bitsOf(value: bigint): number {
  return value.toString(2).length;
}
