import type { Span } from "../../syntax/source.js";

export interface Name {
  readonly text: string;
  readonly span: Span;
}

export type Comparison = "==" | "!=" | "<" | "<=" | ">" | ">=";
export type Arithmetic = "+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "<<" | ">>";

export interface Keyword {
  readonly name: Name;
  readonly value: Expression;
}

export interface Call {
  readonly kind: "call";
  readonly callee: Expression;
  readonly args: readonly Expression[];
  readonly keywords: readonly Keyword[];
  readonly span: Span;
}

/** Strings and dictionaries occur only in declaration files. */
export type Expression =
  | Call
  | ({ readonly span: Span } & (
      | { readonly kind: "number"; readonly value: bigint }
      | { readonly kind: "boolean"; readonly value: boolean }
      | { readonly kind: "string"; readonly value: string }
      | { readonly kind: "ellipsis" }
      | { readonly kind: "name"; readonly name: string }
      | { readonly kind: "attribute"; readonly object: Expression; readonly name: Name }
      | { readonly kind: "list" | "tuple"; readonly items: readonly Expression[] }
      | { readonly kind: "dictionary"; readonly entries: readonly (readonly [Expression, Expression])[] }
      | { readonly kind: "unary"; readonly operator: "not" | "-" | "~"; readonly operand: Expression }
      | {
          readonly kind: "binary";
          readonly operator: Arithmetic | Comparison | "and" | "or";
          readonly left: Expression;
          readonly right: Expression;
        }
    ));

export type Statement = { readonly span: Span } & (
  | { readonly kind: "import"; readonly module: Name }
  | { readonly kind: "from"; readonly module: Name; readonly names: readonly Name[] }
  | { readonly kind: "assign"; readonly target: Name; readonly value: Expression }
  | {
      readonly kind: "if";
      readonly condition: Expression;
      readonly then: readonly Statement[];
      readonly otherwise: readonly Statement[];
    }
  | { readonly kind: "assert" | "return" | "expression"; readonly value: Expression }
  | { readonly kind: "pass" }
);
