import type { Annotations } from "./annotations.js";
import { BitStream, Bytes } from "./bytes.js";
import type { Shape } from "./shape.js";
import { Opaque, type Value } from "./value.js";

/** Where a decoded record's values come from: the decoder's tape. */
export interface Backing {
  /** Whether any record on it has been changed, after which shortcuts straight to the bytes are wrong. */
  readonly edited: boolean;
  /** A cell that `Host.placeOf` gave starts with its first bit, which is negative if it is absent, and its end. */
  readonly ints: Int32Array;
  markEdited(): void;
  read(record: Struct, index: number): Value;
  /** Sets `data` and `head`, and `tag` if they will hold. Fails unless the head is whole, aligned and unchanged. */
  expose(record: Struct): boolean;
  /** The bytes in a cell that `Host.placeOf` gave, or -1 if they are absent or may have been changed. */
  sizeAt(at: number, cell: number): number;
  /** The same as a value, or null. `end` is the `offset` of its place. */
  bytesAt(at: number, cell: number, end: number): Bytes | null;
  write(record: Struct, index: number, value: Value): void;
  /** Keeps the tape and its bytes beyond the frame. */
  pin(): void;
}

const UNTAGGED = -1;
const NOTHING_CACHED: readonly Value[] = Array.from({ length: 12 }, () => undefined);
const NO_DATA: Uint8Array = new Uint8Array(0);

/** A record: built by a spec, with `values`, or decoded, as a view of a tape whose values are made on demand. */
export class Struct {
  /** One of its shape's tags, if the machine may read it straight from `values`, or from `data` at `head`. */
  tag = UNTAGGED;
  data = NO_DATA;
  head = 0;
  /** Records, arrays and derived values already made from the tape, so that they keep their identity. */
  cache: Value[] | null = null;
  annotations: Annotations | null = null;
  /** The messages that it was decoded or built from. */
  origins: Struct[] | null = null;
  /** Set by the runtime once it is a layer of a frame, or a copy of one. */
  layered = false;
  /** After `freeze`, only its annotations can change. */
  frozen = false;
  /** Whether it may outlive the frame, so that what is stored in it must be retained. */
  lasting: boolean;

  constructor(
    readonly shape: Shape,
    public values: Value[] | null,
    readonly backing: Backing | null,
    /** Its entry on the tape. */
    readonly at: number,
  ) {
    this.lasting = backing === null;
  }

  /** A derived field of a record without a backing is not stored; the interpreter computes it. */
  get(index: number): Value {
    return this.values !== null ? this.values[index] : this.backing?.read(this, index);
  }

  /** Keeps a value that was made from the tape. */
  remember(index: number, value: Value): void {
    // A first store in an empty array would make room for 17 values.
    const cache = (this.cache ??=
      index < 4 ? [undefined, undefined, undefined, undefined] : NOTHING_CACHED.slice());
    while (cache.length < index) cache.push(undefined);
    cache[index] = value;
  }

  /** Undoes `Backing.expose`. */
  hide(): void {
    this.tag = UNTAGGED;
    this.data = NO_DATA;
  }

  set(index: number, value: Value): void {
    if (this.values !== null) this.values[index] = value;
    else this.backing?.write(this, index, value);
  }
}

/**
 * Makes a value safe to keep after the frame that it came from. Every store that may outlive the frame
 * calls it: to a global, a map or a set, or to a field or annotation of a `lasting` record.
 */
export function retain(value: Value): void {
  if (typeof value === "function") {
    const { captured } = value;
    value.captured = undefined;
    retain(captured);
  } else if (typeof value !== "object" || value === null) return;
  else if (value instanceof Bytes) value.own();
  else if (value instanceof Struct) retainRecord(value);
  else if (value instanceof Opaque) value.retain();
  else if (value instanceof BitStream) value.bytes.own();
  else for (const element of value) retain(element);
}

function retainRecord(record: Struct): void {
  record.backing?.pin();
  if (record.lasting) return;
  record.lasting = true;
  retain(record.values);
  retain(record.cache);
  retain(record.origins);
  retain(record.annotations?.values);
}
