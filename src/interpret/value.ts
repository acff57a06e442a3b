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

export type Closure = (...values: Value[]) => Value;

/** Maps, sets, decimals, guids, dates, trees, streams of the runtime: values that only their own code looks into. */
export abstract class Opaque {
  /** The `name` of its extern type, or the kind of its built-in type. */
  abstract readonly typeName: string;

  /** Called when it is stored beyond the frame; it passes that on to the values inside it. */
  retain(): void {
    // Most hold no bytes of a frame.
  }

  /** What JSON and the library show for it. */
  abstract toPlain(convert: (value: Value) => unknown): unknown;
}

/** The canonical form of an integer. */
export function narrow(value: bigint): number | bigint {
  return value >= -9007199254740991n && value <= 9007199254740991n ? Number(value) : value;
}
