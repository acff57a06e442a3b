import { SAFE_BITS } from "../decode/bits.js";
import type { Engine } from "../decode/engine.js";
import type { Slot } from "../decode/slot.js";
import { ABSENT, END, HEADER, START, tapeOf, type Tape } from "../decode/tape.js";
import type { Shape } from "../interpret/shape.js";
import type { Struct } from "../interpret/struct.js";
import type { ValueFormat } from "../model/record.js";
import type { Member, Members } from "./members.js";

/** Its bits are an unsigned big-endian number, a truth value, whole bytes, or a record of such members. */
export const NUMBER = 0;
export const TRUTH = 1;
export const OCTETS = 2;
export const NESTED = 3;

/** A member that lies at a fixed place in a run, so that writers can take it from the bytes with no value made. */
export class FixedMember {
  readonly cell: number;
  readonly offset: number;
  readonly bits: number;

  constructor(
    readonly member: Member,
    readonly kind: number,
    { cell, offset, bits }: Slot,
    readonly format: ValueFormat | null = null,
    /** Their offsets count from the start of this one. */
    readonly inner: readonly FixedMember[] = [],
    /** Whether a spec has text of its own for it, or for anything in it. */
    readonly hasText = member.toText !== undefined,
  ) {
    this.cell = cell;
    this.offset = offset;
    this.bits = bits;
  }

  /** Its first bit; `ABSENT` if it is not all there, or lies askew, which leaves it to the general way. */
  start({ ints }: Tape, at: number): number {
    const run = ints[at + this.cell + START];
    const start = run + this.offset;
    const isWhole = run !== ABSENT && start + this.bits <= ints[at + this.cell + END];
    return isWhole && (this.kind < OCTETS || (start & 7) === 0) ? start : ABSENT;
  }
}

export class FixedMembers {
  private readonly byShape: (readonly (FixedMember | null)[] | undefined)[] = [];

  constructor(private readonly members: Members) {}

  /** One entry for each of `members.of`; null if the record's values are not simply its bytes. */
  of(engine: Engine, record: Struct): readonly (FixedMember | null)[] | null {
    const tape = tapeOf(record);
    if (tape === null || tape.edited || record.values !== null) return null;
    return this.byShape[record.shape.number] ?? this.plan(engine, record.shape);
  }

  private plan(engine: Engine, shape: Shape): (FixedMember | null)[] {
    const { slots } = engine.layoutOf(shape);
    const plan = this.members
      .of(shape)
      .map((member) => (member.isOnWire ? this.place(engine, member, slots[member.index]) : null));
    return (this.byShape[shape.number] = plan);
  }

  private place(engine: Engine, member: Member, slot: Slot): FixedMember | null {
    const { wire, bits, residence } = slot;
    const { kind } = slot.field.type;
    if (residence !== "run" || wire === null || bits === 0) return null;
    if (wire.kind === "int" || wire.kind === "bool") {
      if (kind === "bool") return bits === 1 ? new FixedMember(member, TRUTH, slot) : null;
      return kind === "int" && slot.isPlainBits && bits <= SAFE_BITS
        ? new FixedMember(member, NUMBER, slot)
        : null;
    }
    if (wire.kind !== "record" || kind !== "record" || bits % 8 !== 0) return null;
    const shape = engine.shapes.of(wire.id);
    const format = member.style.format ?? shape.def.display?.format;
    if (format) return new FixedMember(member, OCTETS, slot, format);
    const inner = this.plan(engine, shape);
    const isFlat = (each: FixedMember | null): each is FixedMember =>
      each?.cell === HEADER && (each.kind < OCTETS || each.offset % 8 === 0);
    if (inner.length === 0 || !inner.every(isFlat)) return null;
    const hasText =
      member.toText !== undefined || shape.toText !== undefined || inner.some((each) => each.hasText);
    return new FixedMember(member, NESTED, slot, null, inner, hasText);
  }
}
