import { retain, type Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import type { FieldDef } from "../model/record.js";
import type { Wire } from "../model/wire.js";
import type { FixedReader, WireNode } from "./node.js";
import { computed, presenceOf, sizeOf, type Operand } from "./operand.js";
import { readKept } from "./scalars.js";
import { MOST_BITS } from "./tape-expressions.js";
import { ABSENT, DECODING, END, FIRST, LINK, SOURCE, START, STATE, type Tape } from "./tape.js";

/** In a run of fixed-size fields, in a cell of its own, a parameter, or not on the wire at all. */
export type Residence = "run" | "cell" | "parameter" | "none";

/** Where one field of a record type lies on the tape. */
export class Slot {
  residence: Residence = "none";
  /** Counted from the record. */
  cell = 0;
  /** In a run: bits from its start, and size. */
  offset = 0;
  bits = 0;
  /** Its wire without the checks around it. */
  wire: Wire | null = null;
  node: WireNode | null = null;
  fixed: FixedReader | null = null;
  /** For a field that is not on the wire. */
  compute: ((tape: Tape, record: Struct) => Value) | null = null;
  /** It is in a run and no array; and its bits, big-endian, are its value or its address. */
  isSingleInRun = false;
  isPlainBits = false;
  /** Its values have an identity or are costly to make, so the record's view remembers them. */
  isRemembered: boolean;

  constructor(
    readonly field: FieldDef,
    readonly index: number,
  ) {
    const { kind } = field.type.kind === "optional" ? field.type.inner : field.type;
    this.isRemembered =
      field.derived !== undefined || !(kind === "int" || kind === "bool" || kind === "bytes");
  }

  /** Called once its place is known. */
  settle(): void {
    const { wire, bits } = this;
    this.isSingleInRun = this.residence === "run" && this.field.type.kind !== "array";
    const plain =
      wire?.kind === "int"
        ? !wire.signed && (wire.order === "big" || bits <= 8)
        : this.field.type.kind === "bytes" || wire?.kind === "record";
    this.isPlainBits = plain && bits > 0;
    if (this.isKept) this.isRemembered = false;
  }

  /** Its value was given, or made while it was decoded, and is among the tape's `refs`. */
  get isKept(): boolean {
    return this.node === null ? this.residence === "parameter" : this.node.read === readKept;
  }

  read(tape: Tape, record: Struct): Value {
    const value = this.compute ? this.compute(tape, record) : this.readAt(tape, record.at);
    if (this.isRemembered && value !== undefined) {
      const settled =
        tape.ints[record.at + STATE] !== DECODING || (!this.field.derived && !Array.isArray(value));
      if (tape.sealed && this.compute) retain(value);
      if (settled) record.remember(this.index, value);
    }
    return value;
  }

  /** The value of a field that is on the wire or a parameter, with no view of the record. */
  readAt(tape: Tape, at: number): Value {
    const { ints } = tape;
    tape.spoilTrace();
    const cell = at + this.cell;
    if (this.residence === "none" || ints[cell + START] === ABSENT) return undefined;
    if (this.fixed !== null) {
      const start = ints[cell + START] + this.offset;
      const runEnd = ints[cell + END];
      if (start + this.bits <= runEnd) return this.fixed(tape, ints[at + SOURCE], start, start + this.bits);
      return start < runEnd && this.wire?.kind === "record"
        ? this.fixed(tape, ints[at + SOURCE], start, runEnd)
        : undefined;
    }
    const { node } = this;
    return node === null || node.read === readKept ? tape.refs[ints[cell + LINK]] : node.read(tape, at, cell);
  }

  /** Its first bit in the record's source, or `ABSENT`. */
  start({ ints }: Tape, at: number): number {
    if (this.residence !== "run" && this.residence !== "cell") return ABSENT;
    const start = ints[at + this.cell + START];
    if (start === ABSENT || this.residence === "cell") return start;
    const reach = this.wire?.kind === "record" ? 1 : this.bits;
    return start + this.offset + reach <= ints[at + this.cell + END] ? start + this.offset : ABSENT;
  }

  /** Exclusive; only for a field that is present. */
  end({ ints }: Tape, at: number): number {
    const end = ints[at + this.cell + END];
    return this.residence === "run"
      ? Math.min(end, ints[at + this.cell + START] + this.offset + this.bits)
      : end;
  }

  position(of: "start" | "end" | "size"): Operand {
    return computed(0, MOST_BITS, (tape, at) => {
      const start = this.start(tape, at);
      if (start === ABSENT) return 0;
      if (of === "start") return start - tape.ints[at + FIRST];
      return this.end(tape, at) - (of === "size" ? start : tape.ints[at + FIRST]);
    });
  }

  /** Whether it is bytes that are exactly its cell, so that a payload can be found without making its value. */
  get isPlainBytes(): boolean {
    let { wire } = this;
    while (wire && ((wire.kind === "sized" && !wire.contained) || wire.kind === "checked")) wire = wire.inner;
    return this.residence === "cell" && wire?.kind === "bytes" && !wire.terminator;
  }

  byteCount(): Operand | null {
    return this.isPlainBytes ? sizeOf(this.cell, MOST_BITS >> 3) : null;
  }

  presence(): Operand | null {
    const { cell, wire } = this;
    const inner = wire?.kind === "optional" ? wire.inner : null;
    if (
      this.residence !== "cell" ||
      !inner ||
      inner.kind === "mapped" ||
      (inner.kind === "sized" && inner.contained)
    )
      return null;
    return presenceOf(cell);
  }
}
