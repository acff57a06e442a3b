import type { Bytes, BitStream } from "./bytes.js";
import type { Struct } from "./struct.js";

/**
 * An integer is a number when it is safe and a bigint only beyond that, so `===` compares any two.
 * A char is a string of one character, `nothing` is undefined, and arrays are never changed in place
 * once they are shared.
 */
export type Value =
  | undefined
  | null
  | boolean
  | number
  | bigint
  | string
  | Bytes
  | BitStream
  | Struct
  | Value[]
  | Closure
  | Opaque;

export interface Closure {
  (...values: Value[]): Value;
  /** The values that it shares with the function that made it, until they are retained. */
  captured?: Value[];
}

/** Maps, sets, decimals, guids, dates, trees, streams of the runtime: values that only their own code looks into. */
export abstract class Opaque {
  /** The `name` of its extern type, or the kind of its built-in type. */
  abstract readonly typeName: string;

  /** Called when it is stored beyond the frame; it passes that on to the values inside it. */
  retain(): void {
    // Most hold no bytes of a frame.
  }

  isA(typeName: string): boolean {
    return typeName === this.typeName;
  }

  /** Equal for equal values of its type; `undefined` for a value that equals only itself. */
  key(): string | undefined {
    return undefined;
  }

  /** For a type whose `key` is costly, or the same for values that differ. */
  equals?(other: this): boolean;

  /** The sign of its difference from a value of the same type, if the type has an order. */
  compare?(other: this): number;

  /** The result of an arithmetic operator with this on its left, if the type has that operator. */
  operate?(operator: string, right: Value): Value;

  /** What `as string` gives, if that is not its plain form. */
  toText?(convert: (value: Value) => string): string;

  /** What JSON and the library show for it. */
  abstract toPlain(convert: (value: Value) => unknown): unknown;
}

/** The canonical form of an integer. */
export function narrow(value: bigint): number | bigint {
  return value >= -9007199254740991n && value <= 9007199254740991n ? Number(value) : value;
}
