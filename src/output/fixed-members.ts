import { SAFE_BITS } from "../decode/bits.js";
import { bareWire, isPlainUnsigned } from "../decode/cell-form.js";
import { decidingBits } from "../decode/deciding-bits.js";
import type { Layout } from "../decode/layout.js";
import type { Engine } from "../decode/engine.js";
import type { Slot } from "../decode/slot.js";
import { HEADER } from "../decode/tape.js";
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
    { cell, offset, bits }: Pick<Slot, "cell" | "offset" | "bits">,
    readonly format: ValueFormat | null = null,
    /** Their offsets count from the start of this one. */
    readonly inner: readonly FixedMember[] = [],
    /** Whether a spec has text of its own for it, or for anything in it, that one byte does not decide. */
    readonly hasText = member.toText !== undefined,
    /** Of a record with a `ToString`. */
    readonly layout: Layout | null = null,
  ) {
    this.cell = cell;
    this.offset = offset;
    this.bits = bits;
  }
}

/** Null for a member that is none of the four kinds. */
export function fixedMemberOf(
  engine: Engine,
  members: Members,
  member: Member,
  slot: Slot,
): FixedMember | null {
  const { wire, bits, residence, offset } = slot;
  const { kind } = slot.field.type;
  if (residence !== "run" || wire === null || bits === 0) return null;
  if (wire.kind === "int" || wire.kind === "bool") {
    if (kind === "bool") return bits === 1 ? new FixedMember(member, TRUTH, slot) : null;
    return kind === "int" && slot.isPlainBits && bits <= SAFE_BITS
      ? new FixedMember(member, NUMBER, slot)
      : null;
  }
  if (wire.kind !== "record" || kind !== "record" || (bits | offset) % 8 !== 0) return null;
  const shape = engine.shapes.of(wire.id);
  const format = member.style.format ?? shape.def.display?.format;
  if (format) return new FixedMember(member, OCTETS, slot, format);
  const layout = engine.layoutOf(shape);
  const inner = members
    .of(shape)
    .map((each) => (each.isOnWire ? fixedMemberOf(engine, members, each, layout.slots[each.index]) : null));
  if (inner.length === 0 || !inner.every((each): each is FixedMember => each?.cell === HEADER)) return null;
  const { toText } = shape;
  const hasOpenText = toText !== undefined && (bits > 8 || decidingBits(layout, toText) === null);
  const hasText = member.toText !== undefined || hasOpenText || inner.some((each) => each.hasText);
  return new FixedMember(member, NESTED, slot, null, inner, hasText, toText === undefined ? null : layout);
}

/** An unsigned number with a cell to itself, as an optional one has, is a run of one member. */
export function numberInCell(member: Member, { residence, wire, cell }: Slot): FixedMember | null {
  const bare = residence === "cell" && wire ? bareWire(wire) : null;
  return bare?.kind === "int" && isPlainUnsigned(bare)
    ? new FixedMember(member, NUMBER, { cell, offset: 0, bits: bare.bits })
    : null;
}
