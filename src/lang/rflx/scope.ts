import type { Problems } from "../../syntax/problem.js";
import { didYouMean } from "../../syntax/suggest.js";
import { keyOf, spell, type Name, type Package, type QualifiedName } from "./ast.js";
import {
  BOOLEAN,
  OPAQUE,
  UNKNOWN,
  qualified,
  type EnumerationType,
  type Machine,
  type NamedType,
  type Refinement,
  type Type,
} from "./checked.js";

export interface Literal {
  readonly name: string;
  readonly type: EnumerationType | typeof BOOLEAN;
  readonly value: bigint;
}

export type DeclaredType = NamedType | typeof BOOLEAN | typeof OPAQUE | typeof UNKNOWN;

export const BUILT_IN_TYPES = new Map<string, DeclaredType>([
  ["boolean", BOOLEAN],
  ["opaque", OPAQUE],
]);

export const BUILT_IN_LITERALS = new Map<string, Literal>([
  ["false", { name: "False", type: BOOLEAN, value: 0n }],
  ["true", { name: "True", type: BOOLEAN, value: 1n }],
]);

const RESERVED_IN_ADA = new Set(
  `abort abs abstract accept access aliased all and array at begin body case constant declare delay delta digits do
   else elsif end entry exception exit for function generic goto if in interface is limited loop mod new not null of
   or others out overriding package pragma private procedure protected raise range record rem renames requeue return
   reverse select separate some subtype synchronized tagged task terminate then type until use when while with xor
   initial final ctx val enum`.split(/\s+/),
);

/** The names that one package declares and sees. Keys are lower case. */
export class PackageScope {
  readonly name: string;
  readonly types = new Map<string, NamedType | typeof UNKNOWN>();
  readonly literals = new Map<string, Literal>();
  readonly refinements: Refinement[] = [];
  readonly machines: Machine[] = [];

  /** An import that maps to nothing could not be loaded, which has been reported. */
  constructor(
    readonly syntax: Package,
    readonly imports: ReadonlyMap<string, PackageScope | undefined>,
    readonly problems: Problems,
  ) {
    this.name = syntax.name.text;
  }

  /** The package that a name points into; none if it is not visible. */
  packageOf({ package: prefix }: QualifiedName): PackageScope | undefined {
    if (!prefix || keyOf(prefix) === keyOf(this.name)) return this;
    if (!this.imports.has(keyOf(prefix))) {
      const visible = this.syntax.imports.map(({ text }) => text);
      const hint = didYouMean(prefix.text, visible) ?? `add "with ${prefix.text};" at the top of the file`;
      this.problems.error(prefix.span, `package "${prefix.text}" is not imported`, hint);
    }
    return this.imports.get(keyOf(prefix));
  }

  findType(name: QualifiedName): DeclaredType | undefined {
    const owner = this.packageOf(name);
    if (!owner) return UNKNOWN;
    return (
      owner.types.get(keyOf(name.name)) ?? (name.package ? undefined : BUILT_IN_TYPES.get(keyOf(name.name)))
    );
  }

  resolveType(name: QualifiedName): DeclaredType {
    const type = this.findType(name);
    if (type) return type;
    const declared = (this.packageOf(name) ?? this).syntax.declarations.flatMap((declaration) =>
      declaration.kind === "type" ? [declaration.name.text] : [],
    );
    const hint = declared.some((text) => keyOf(text) === keyOf(name.name))
      ? "a type is declared before its first use, and cannot contain itself"
      : (this.qualifyHint(name, "types") ?? didYouMean(name.name.text, [...declared, "Boolean", "Opaque"]));
    this.problems.error(
      name.span,
      `undefined type "${spell(name)}"`,
      hint ?? "declare it, or import its package",
    );
    return UNKNOWN;
  }

  findLiteral(name: QualifiedName): Literal | undefined {
    const key = keyOf(name.name);
    return this.packageOf(name)?.literals.get(key) ?? (name.package ? undefined : BUILT_IN_LITERALS.get(key));
  }

  /** A hint for a name that an imported package declares. */
  qualifyHint({ name }: QualifiedName, table: "types" | "literals"): string | undefined {
    const owner = [...this.imports.values()].find((scope) => scope?.[table].has(keyOf(name)));
    return owner && `did you mean ${owner.name}::${name.text}?`;
  }

  /** Refinements of this package and of all that it imports, however indirectly. */
  visibleRefinements(): Refinement[] {
    const scopes = new Set<PackageScope>([this]);
    for (const scope of scopes)
      for (const imported of scope.imports.values()) if (imported) scopes.add(imported);
    return [...scopes].flatMap((scope) => scope.refinements);
  }

  /** Reports a name that nothing may have. */
  checkNewName({ text, span }: Name): void {
    const key = keyOf(text);
    if (key.startsWith("rflx_"))
      this.problems.error(span, `the prefix of "${text}" is reserved`, "choose another name");
    else if (RESERVED_IN_ADA.has(key))
      this.problems.error(span, `"${text}" is a reserved word`, "choose another name");
  }
}

export function describeType(type: Type): string {
  switch (type.kind) {
    case "boolean":
      return "Boolean";
    case "opaque":
      return "Opaque";
    case "number":
      return "an integer";
    case "list":
      return "an aggregate";
    case "mark":
    case "unknown":
      return "an unknown type";
    default:
      return `${type.kind} type ${qualified(type)}`;
  }
}
