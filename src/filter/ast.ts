import type { Span } from "../syntax/source.js";

export type Order = "==" | "!=" | "<" | "<=" | ">" | ">=";
export type Arithmetic = "+" | "-" | "*" | "/" | "%" | "&";
/** Whether one value of a repeated field decides, or every value must agree. */
export type Quantifier = "any" | "all";

/** Part of a slice. A negative position counts from the end. With neither `length` nor `last`, it runs to the end. */
export interface Range {
  readonly first: number;
  readonly length?: number;
  readonly last?: number;
}

export type Term = { readonly span: Span } & (
  | { readonly kind: "word"; readonly text: string; readonly layers?: readonly Range[] }
  | { readonly kind: "string"; readonly bytes: Uint8Array }
  | { readonly kind: "character"; readonly code: number }
  | { readonly kind: "slice"; readonly of: Term; readonly ranges: readonly Range[] }
  | { readonly kind: "call"; readonly name: string; readonly parameters: readonly Term[] }
  | { readonly kind: "negate"; readonly of: Term }
  | { readonly kind: "arithmetic"; readonly operator: Arithmetic; readonly left: Term; readonly right: Term }
);

export interface Member {
  readonly low: Term;
  readonly high?: Term;
}

export interface Relation {
  readonly kind: "relation";
  readonly operator: Order | "contains" | "matches";
  readonly quantifier: Quantifier;
  readonly left: Term;
  readonly right: Term;
}

export interface Membership {
  readonly kind: "in";
  readonly quantifier: Quantifier;
  readonly left: Term;
  readonly members: readonly Member[];
}

export type Test =
  | { readonly kind: "and" | "or" | "xor"; readonly tests: readonly Test[] }
  | { readonly kind: "not"; readonly test: Test }
  | { readonly kind: "present"; readonly term: Term }
  | Relation
  | Membership;
