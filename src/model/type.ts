/**
 * The model is plain JSON data, so that the bundled library is checked once, at build time.
 * Declarations refer to each other by id: `language:Module/Name`, where the part before the first
 * slash is the id of the module that declares it. Overloads and instances of generics add any suffix.
 */
export type Id = string;

export function moduleOf(id: Id): Id {
  return id.slice(0, id.indexOf("/"));
}

/** An integer in the model: a number when it is a safe integer, else its decimal digits. */
export type Integer = number | string;

export type Type =
  /** Arithmetic wraps to `bits`; with `bits` 0 it is exact. */
  | { kind: "int"; bits: number; signed: boolean; enumeration?: Id }
  | { kind: "float"; bits: 32 | 64 }
  | { kind: "string"; enumeration?: Id }
  | { kind: "bool" | "char" | "bytes" | "decimal" | "guid" | "stream" | "void" }
  /** With `options`, a value has one of those types. */
  | { kind: "any"; options?: Type[] }
  /** Messages, reference types, interfaces, and the state of endpoints and actors. */
  | { kind: "record"; id: Id }
  /** Holds `nothing` or `null` as well. */
  | { kind: "optional"; inner: Type }
  | { kind: "array" | "set"; element: Type }
  | { kind: "map"; key: Type; value: Type }
  | { kind: "function"; parameters: Type[]; result: Type }
  /** A value that only intrinsics look into, such as a date or an XML tree. */
  | { kind: "extern"; name: string };

export const EXACT_INT: Type = { kind: "int", bits: 0, signed: true };
export const BOOL: Type = { kind: "bool" };
export const BYTES: Type = { kind: "bytes" };
export const STRING: Type = { kind: "string" };
export const ANY: Type = { kind: "any" };
export const VOID: Type = { kind: "void" };

export function unsigned(bits: number): Type {
  return { kind: "int", bits, signed: false };
}

export function withoutOptional(type: Type): Type {
  return type.kind === "optional" ? withoutOptional(type.inner) : type;
}

export function toInteger(value: number | bigint): Integer {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

export interface EnumDef {
  id: Id;
  name: string;
  /** Values combine bitwise. */
  flags?: boolean;
  /** A valid message holds no other value. */
  closed?: boolean;
  /** For an enumeration of strings, `value` is the string itself. */
  members: { name: string; value: Integer }[];
}
