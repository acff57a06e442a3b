import type { Span } from "../../syntax/source.js";

export interface Name {
  readonly text: string;
  readonly span: Span;
}

/** `Frame`, or `Ethernet::Frame` with its package. */
export interface QualifiedName {
  readonly package?: Name;
  readonly name: Name;
  readonly span: Span;
}

export type ArithmeticOperator = "+" | "-" | "*" | "/" | "mod" | "**";
export type Comparison = "=" | "/=" | "<" | "<=" | ">" | ">=";
export type BinaryOperator = ArithmeticOperator | Comparison | "and" | "or" | "in" | "not in" | "&";

export const ATTRIBUTES = [
  "First",
  "Last",
  "Size",
  "Valid_Checksum",
  "Valid",
  "Has_Data",
  "Present",
  "Opaque",
  "Head",
] as const;
export type Attribute = (typeof ATTRIBUTES)[number];

/** `Name => Value`. */
export interface Association {
  readonly name: Name;
  readonly value: Expression;
}

export interface CaseAlternative {
  readonly choices: readonly Expression[];
  readonly value: Expression;
}

export type Expression = { readonly span: Span } & Readonly<
  | { kind: "number"; value: bigint }
  | { kind: "string"; value: string }
  | { kind: "name"; name: QualifiedName }
  | { kind: "unary"; operator: "-" | "not"; operand: Expression }
  | { kind: "binary"; operator: BinaryOperator; left: Expression; right: Expression }
  | { kind: "attribute"; prefix: Expression; attribute: Attribute }
  | { kind: "selected"; prefix: Expression; field: Name }
  | { kind: "aggregate"; elements: readonly Expression[] }
  | { kind: "messageAggregate"; type: QualifiedName; fields: readonly Association[] }
  | { kind: "comprehension"; variable: Name; source: Expression; condition?: Expression; value: Expression }
  | { kind: "quantified"; all: boolean; variable: Name; source: Expression; predicate: Expression }
  /** A call or a conversion: only the name tells which. */
  | { kind: "call"; callee: QualifiedName; arguments: readonly Expression[] }
  | { kind: "case"; selector: Expression; alternatives: readonly CaseAlternative[] }
>;

export interface Parameter {
  readonly name: Name;
  readonly type: QualifiedName;
}

export interface Placement {
  readonly first?: Expression;
  readonly size?: Expression;
}

export interface ThenClause extends Placement {
  /** Absent for `then null`. */
  readonly target?: Name;
  readonly condition?: Expression;
  readonly span: Span;
}

export interface Field extends Placement {
  readonly name: Name;
  readonly type: QualifiedName;
  readonly arguments: readonly Association[];
  /** The older `F : T if C`, which holds on every link out of the field. */
  readonly condition?: Expression;
  readonly thens: readonly ThenClause[];
}

export interface Checksum {
  readonly field: Name;
  /** A value or a size has no `last`. */
  readonly elements: readonly { readonly first: Expression; readonly last?: Expression }[];
}

export interface MessageDefinition {
  readonly kind: "message";
  /** The links of the `null` field. */
  readonly initial: readonly ThenClause[];
  readonly fields: readonly Field[];
  readonly checksums: readonly Checksum[];
  readonly lowOrderFirst: boolean;
}

export interface EnumerationDefinition {
  readonly kind: "enumeration";
  readonly literals: readonly { readonly name: Name; readonly value?: bigint }[];
  readonly size: Expression;
  readonly alwaysValid: boolean;
}

export type TypeDefinition =
  | MessageDefinition
  | EnumerationDefinition
  | Readonly<
      | { kind: "range"; first: Expression; last: Expression; size: Expression }
      | { kind: "unsigned"; size: Expression }
      | { kind: "modular"; modulus: Expression }
      | { kind: "sequence"; element: QualifiedName }
      | { kind: "derived"; base: QualifiedName }
    >;

export interface TypeDeclaration {
  readonly kind: "type";
  readonly name: Name;
  readonly parameters: readonly Parameter[];
  readonly definition: TypeDefinition;
}

export interface Refinement {
  readonly kind: "refinement";
  readonly outer: QualifiedName;
  readonly field: Name;
  readonly inner: QualifiedName;
  readonly condition?: Expression;
  readonly span: Span;
}

export interface Channel {
  readonly name: Name;
  readonly readable: boolean;
  readonly writable: boolean;
}

export interface FunctionDeclaration {
  readonly name: Name;
  readonly parameters: readonly Parameter[];
  readonly result: QualifiedName;
}

export interface VariableDeclaration {
  readonly name: Name;
  readonly type: QualifiedName;
  readonly initial?: Expression;
  readonly renames?: Expression;
}

export type Action = { readonly span: Span; readonly target: Name } & Readonly<
  | { kind: "assign"; field?: Name; value: Expression }
  | { kind: "Append" | "Extend" | "Read" | "Write"; value: Expression }
  | { kind: "Reset"; arguments: readonly Association[] }
>;

export interface Transition {
  /** Absent for `goto null`. */
  readonly target?: Name;
  readonly condition?: Expression;
  readonly span: Span;
}

export interface State {
  readonly name: Name;
  readonly declarations: readonly VariableDeclaration[];
  readonly actions: readonly Action[];
  readonly transitions: readonly Transition[];
  readonly exception?: Transition;
}

export interface Machine {
  readonly kind: "machine";
  readonly name: Name;
  readonly channels: readonly Channel[];
  readonly functions: readonly FunctionDeclaration[];
  readonly declarations: readonly VariableDeclaration[];
  readonly states: readonly State[];
}

export type Declaration = TypeDeclaration | Refinement | Machine;

export interface Package {
  readonly name: Name;
  readonly imports: readonly Name[];
  readonly declarations: readonly Declaration[];
  /** Types that did not parse; their uses are not reported again. */
  readonly brokenTypes: readonly Name[];
}

/** Names compare without case. */
export function keyOf(name: Name | string): string {
  return (typeof name === "string" ? name : name.text).toLowerCase();
}

export function spell({ package: prefix, name }: QualifiedName): string {
  return prefix ? `${prefix.text}::${name.text}` : name.text;
}
