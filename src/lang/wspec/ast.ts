import type { Span } from "../../syntax/source.js";

export interface Name extends Span {
  readonly text: string;
}

export type UnaryOperator = "!" | "-";
export type BinaryOperator =
  | "??"
  | "or"
  | "and"
  | "=="
  | "!="
  | "<"
  | "<="
  | ">"
  | ">="
  | "|"
  | "^"
  | "&"
  | "<<"
  | ">>"
  | "+"
  | "-"
  | "*"
  | "/"
  | "%"
  | "->";

/** Expressions and verify formulas share one tree; the parser admits the last four kinds in formulas only. */
export type Expression = { readonly span: Span } & (
  | { readonly kind: "integer"; readonly value: bigint }
  | { readonly kind: "string"; readonly value: string }
  | { readonly kind: "boolean"; readonly value: boolean }
  | { readonly kind: "null" }
  | { readonly kind: "name"; readonly name: Name }
  | {
      readonly kind: "qualified";
      readonly owner: Name;
      readonly name: Name;
      readonly values?: readonly Expression[];
    }
  | { readonly kind: "member"; readonly target: Expression; readonly name: Name }
  | { readonly kind: "index"; readonly target: Expression; readonly index: Expression }
  | {
      readonly kind: "slice";
      readonly target: Expression;
      readonly from: Expression;
      readonly to: Expression;
    }
  | { readonly kind: "unary"; readonly operator: UnaryOperator; readonly operand: Expression }
  | {
      readonly kind: "binary";
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: "fill"; readonly value: Expression; readonly count: Expression }
  | { readonly kind: "inState"; readonly target?: Expression; readonly state: Name }
  | { readonly kind: "all"; readonly collection: Expression; readonly body: Expression }
  | {
      readonly kind: "exists";
      readonly variable: Name;
      readonly from: Expression;
      readonly to: Expression;
      readonly body: Expression;
    }
  | { readonly kind: "always"; readonly operand: Expression }
  | { readonly kind: "eventually"; readonly operand: Expression }
  | { readonly kind: "leadsTo"; readonly left: Expression; readonly right: Expression }
);

export type ExpressionOf<Kind extends Expression["kind"]> = Extract<Expression, { kind: Kind }>;

/** `_` has no bounds; a single value has no `last`. */
export interface Pattern {
  readonly span: Span;
  readonly first?: Expression;
  readonly last?: Expression;
}

export type TypeExpression = { readonly span: Span } & (
  | { readonly kind: "named"; readonly name: Name; readonly values: readonly Expression[] }
  | { readonly kind: "bits"; readonly width: Expression }
  | { readonly kind: "match"; readonly subject: Expression; readonly arms: readonly Arm[] }
  | { readonly kind: "optional"; readonly condition: Expression; readonly type: TypeExpression }
  /** No `count` means `fill`. */
  | {
      readonly kind: "array";
      readonly element: TypeExpression;
      readonly count?: Expression;
      readonly within?: Expression;
    }
  /** No `length` means `remaining`. */
  | { readonly kind: "bytes"; readonly length?: Expression; readonly orRemaining: boolean }
  | { readonly kind: "asn1"; readonly name: Name; readonly encoding: Name; readonly length?: Expression }
);

export type TypeOf<Kind extends TypeExpression["kind"]> = Extract<TypeExpression, { kind: Kind }>;

export interface Arm {
  readonly pattern: Pattern;
  readonly type: TypeExpression;
}

export interface Annotation {
  readonly span: Span;
  readonly name: Name;
  readonly values: readonly { readonly key?: Name; readonly value: Expression }[];
}

export interface WireField {
  readonly kind: "field";
  readonly name: Name;
  readonly type: TypeExpression;
  readonly annotations: readonly Annotation[];
}

export type Member =
  | WireField
  | {
      readonly kind: "let";
      readonly name: Name;
      readonly type: TypeExpression;
      readonly value: Expression;
      readonly annotations: readonly Annotation[];
    }
  | { readonly kind: "require"; readonly condition: Expression };

export interface Branch {
  readonly pattern: Pattern;
  readonly name: Name;
  readonly members: readonly Member[];
}

export interface Parameter {
  readonly name: Name;
  readonly type: TypeExpression;
}

export interface NamedValue {
  readonly name: Name;
  readonly value: Expression;
}

export interface State {
  readonly name: Name;
  readonly fields: readonly (Parameter & { readonly initial?: Expression })[];
  readonly terminal: boolean;
}

export interface Trigger {
  readonly name: Name;
  readonly parameters: readonly Parameter[];
}

export interface Assignment {
  readonly span: Span;
  readonly target: Expression;
  readonly adds: boolean;
  readonly value: Expression;
}

export interface Transition {
  readonly span: Span;
  /** Absent for `*`. */
  readonly from?: Name;
  readonly to: Name;
  readonly triggers: readonly Trigger[];
  readonly guard?: Expression;
  readonly action?: readonly Assignment[];
  readonly delegate?: { readonly span: Span; readonly child: Expression; readonly event: Name };
}

/** No `formula` means a built-in property. */
export interface Verification {
  readonly name: Name;
  readonly formula?: Expression;
}

export type DefinitionBody =
  | { readonly kind: "const"; readonly type: TypeExpression; readonly value: Expression }
  | {
      readonly kind: "enum";
      readonly flags: boolean;
      readonly type: TypeExpression;
      readonly members: readonly NamedValue[];
    }
  | { readonly kind: "alias"; readonly parameters: readonly Parameter[]; readonly type: TypeExpression }
  | {
      readonly kind: "computed";
      readonly parameters: readonly Parameter[];
      readonly members: readonly Member[];
    }
  | { readonly kind: "varint"; readonly settings: readonly NamedValue[] }
  | {
      readonly kind: "packet";
      readonly parameters: readonly Parameter[];
      readonly members: readonly Member[];
    }
  | { readonly kind: "frame"; readonly tag: WireField; readonly branches: readonly Branch[] }
  | {
      readonly kind: "capsule";
      readonly header: readonly Member[];
      readonly payload: Name;
      readonly tag: Expression;
      readonly within: Expression;
      readonly branches: readonly Branch[];
    }
  | {
      readonly kind: "machine";
      readonly states: readonly State[];
      readonly initial: readonly Name[];
      readonly transitions: readonly Transition[];
      readonly verifications: readonly Verification[];
    };

export type Definition = DefinitionBody & {
  readonly name: Name;
  readonly exported: boolean;
  readonly annotations: readonly Annotation[];
};

export type DefinitionOf<Kind extends Definition["kind"]> = Extract<Definition, { kind: Kind }>;

export interface Import {
  readonly span: Span;
  readonly module: readonly string[];
  readonly item?: Name;
}

export interface File {
  module?: Name;
  /** `@endian`, which holds for the whole file wherever it stands, and annotations on no definition. */
  readonly annotations: Annotation[];
  readonly imports: Import[];
  readonly definitions: Definition[];
  readonly assertions: Expression[];
  readonly asn1Types: Name[];
}
