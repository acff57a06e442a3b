import type { Expr } from "./expression.js";
import type { Id, Type } from "./type.js";

/** A test of one value. The expressions of `where` and `through` have that value as their subject. */
export type Pattern =
  | { kind: "anything" }
  /** `nothing` and `null` match only an optional type. */
  | { kind: "ofType"; type: Type }
  | { kind: "equals"; value: Expr }
  | { kind: "between"; low: Expr; high: Expr }
  | { kind: "memberOf"; collection: Expr }
  /** One of the listed values, or for flags any combination of them. */
  | { kind: "inEnum"; id: Id }
  /** Matches the whole string. */
  | { kind: "regex"; source: string }
  /** With `collect`, appends to the array in the slot. */
  | { kind: "capture"; slot: number; inner: Pattern; collect?: boolean }
  | { kind: "where"; inner: Pattern; condition: Expr }
  | { kind: "allOf" | "oneOf"; parts: Pattern[] }
  | { kind: "not"; inner: Pattern }
  /** Matches `inner` against a value made from this one: a field, or what a decoder returns. */
  | { kind: "through"; value: Expr; inner: Pattern }
  /** An array in order, or a set in any order. With `open`, more elements may follow, and go to `restSlot`. */
  | { kind: "elements"; items: RepeatedPattern[]; unordered?: boolean; open?: boolean; restSlot?: number }
  | { kind: "entries"; entries: { key: Expr; pattern: Pattern }[]; open?: boolean; restSlot?: number }
  /** One of a message's origins, or with `deep` the message itself or any below it. */
  | { kind: "origin"; inner: Pattern; deep?: boolean };

/** Without `min` and `max`, exactly one element; with `min` alone, at least that many. */
export interface RepeatedPattern {
  pattern: Pattern;
  min?: Expr;
  max?: Expr;
}
