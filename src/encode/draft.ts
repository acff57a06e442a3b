import { Env } from "../interpret/host.js";
import type { Shape } from "../interpret/shape.js";
import { Struct } from "../interpret/struct.js";
import { narrow } from "../interpret/value.js";
import type { Bounds, IntegerWire } from "./integers.js";

/**
 * A message is written in passes. A length that the caller left out is written before the bytes that it
 * measures, so each pass writes the guesses of the one before and improves them, until none changes.
 */

/** An integer or boolean that the caller left out. It lasts from pass to pass. */
export class Blank {
  guess = 0n;
  /** The size, count, condition or checksum that determines it. */
  owner: unknown = undefined;
  solvedInPass = -1;
  /** Where its value is in the present pass. */
  frame!: Frame;
  index = 0;

  constructor(
    readonly path: string,
    readonly bounds: Bounds,
    private readonly isBoolean: boolean,
  ) {}

  /** Lets expressions see this value for it. */
  show(value: bigint): void {
    this.frame.struct.set(this.index, this.isBoolean ? value !== 0n : narrow(value));
  }
}

/** Bits from the start of the record; `end` is exclusive. */
export interface Extent {
  readonly start: number;
  readonly end: number;
}

/** One record as the present pass writes it. */
export class Frame {
  readonly struct: Struct;
  readonly env: Env;
  readonly extents = new Map<string, Extent>();
  readonly blanks = new Map<string, Blank>();
  /** The blanks that another field may overlay. */
  readonly overlayable: { blank: Blank; wire: Extract<IntegerWire, { kind: "int" }>; start: number }[] = [];
  /** Whether an expression asked where the bytes that this record may use end. */
  askedForEnd = false;

  constructor(
    shape: Shape,
    readonly path: string,
    readonly start: number,
  ) {
    this.struct = new Struct(shape, new Array<undefined>(shape.fields.length).fill(undefined), null, 0);
    this.env = new Env(this.struct, []);
  }

  pathOf(field: string | undefined): string {
    return this.path && field ? `${this.path}.${field}` : (field ?? this.path);
  }
}
