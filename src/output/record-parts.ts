import { absenceOf } from "../decode/absence.js";
import { bareWire, formOf, type CellForm } from "../decode/cell-form.js";
import type { Engine } from "../decode/engine.js";
import type { Layout } from "../decode/layout.js";
import { holds, type Condition } from "../decode/operand.js";
import type { Slot } from "../decode/slot.js";
import { ABSENT, LINK, OK, SOURCE, START, STATE, VIEW, type Tape } from "../decode/tape.js";
import { annotationCount, knownAnnotationNumber } from "../interpret/annotations.js";
import type { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import { withoutOptional } from "../model/type.js";
import { fixedMemberOf, numberInCell, type FixedMember } from "./fixed-members.js";
import { literalOf, type Literal } from "./literals.js";
import type { Member, Members } from "./members.js";
import type { Piece, Spelling } from "./run-text.js";
import { Op } from "./script.js";

const SIMPLE_TYPES = new Set(["int", "bool", "string", "bytes"]);

/** How one format spells the members of a record. */
export interface Notation extends Spelling {
  /** Whether it shows a spec's own text for a value. */
  readonly showsText: boolean;
  /** What a member starts with, and what follows that before a single value. */
  label(member: Member): string;
  readonly colon: string;
  /** All the text of a member that starts at this bit. */
  pieces(fixed: FixedMember, bit: number): Piece[];
}

/** Some members of a record on the tape, and the quickest way to write them. */
export class Part {
  readonly members: Member[];
  /** Of its first member: the label, and that with the colon. */
  readonly label: Literal;
  readonly lead: Literal;
  /** The labels of its first elements, for a format that numbers them. */
  readonly elementLabels: Literal[] = [];
  /** An integer prints as the lead and its digits. */
  readonly isDecimal: boolean;
  readonly cell: number;
  /** Of a run: the bits up to the end of its last member. */
  reach = 0;
  readonly pieces: Piece[] = [];
  form: CellForm | null = null;
  isContained = false;
  /** Of a derived field: a test that spares computing it. */
  absence: Condition | null = null;
  /** Of a derived field with no identity, which is written once and so need not be remembered. */
  compute: Slot["compute"] = null;
  /** It has a value only if a spec has given it one. */
  isUnset = false;
  /** Of annotations: a part for each, and the numbers of those that `numberedAnnotations` gives. */
  readonly annotations: Part[] = [];
  numbers: number[] = [];
  private numbered: Part[] = [];
  private numberCount = 0;

  constructor(
    readonly op: Op,
    readonly member: Member,
    /** Null unless it is on the wire. */
    readonly slot: Slot | null,
    notation: Notation,
  ) {
    this.members = [member];
    this.label = literalOf(notation.label(member));
    this.lead = literalOf(notation.label(member) + notation.colon);
    this.isDecimal = member.style.isPlain && member.toText === undefined;
    this.cell = slot?.cell ?? 0;
  }

  /** The cell that its form is about, or `ABSENT` if its region gave no value. */
  formCell(tape: Tape, at: number): number {
    const own = at + this.cell;
    if (!this.isContained) return own;
    // Reading decodes a region that has waited for it.
    if (tape.ints[own + LINK] === ABSENT) this.slot?.readAt(tape, at);
    const cell = tape.ints[own + LINK];
    return tape.ints[cell + START] === ABSENT ? ABSENT : cell;
  }

  /** Whether a computed member is sure to have no value. */
  isAbsent(tape: Tape, at: number): boolean {
    const { absence } = this;
    if (absence === null) return this.isUnset && tape.ints[at + VIEW] === ABSENT;
    if (tape.ints[at + STATE] !== OK) return false;
    if (tape.source !== tape.ints[at + SOURCE] || tape.sealed) tape.select(tape.ints[at + SOURCE]);
    return holds(absence, tape, at);
  }

  /** The value of its one member. */
  read(engine: Engine, tape: Tape, at: number): Value {
    const { slot, compute } = this;
    if (compute !== null) {
      const record = tape.view(at);
      return record.cache?.[this.member.index] === undefined
        ? compute(tape, record)
        : record.get(this.member.index);
    }
    const needsNoView = slot !== null && (!slot.isRemembered || tape.ints[at + VIEW] === ABSENT);
    return needsNoView ? slot.readAt(tape, at) : this.member.read(engine, tape.view(at));
  }

  /** Those that have a number so far. */
  numberedAnnotations(): readonly Part[] {
    if (this.numberCount !== annotationCount()) this.renumber();
    return this.numbered;
  }

  private renumber(): void {
    const numberOf = ({ member }: Part): number => knownAnnotationNumber(member.annotation ?? "") ?? -1;
    this.numberCount = annotationCount();
    this.numbered = this.annotations.filter((part) => numberOf(part) >= 0);
    this.numbers = this.numbered.map(numberOf);
  }
}

/** The values of a record's annotations by their numbers, if it has any. */
export function annotationsAt({ ints, refs }: Tape, at: number): readonly Value[] | undefined {
  const view = ints[at + VIEW];
  return view === ABSENT ? undefined : (refs[view] as Struct).annotations?.values;
}

export function partsOf(engine: Engine, members: Members, layout: Layout, notation: Notation): Part[] {
  const parts: Part[] = [];
  const add = (part: Part): Part => parts[parts.push(part) - 1];
  for (const member of members.of(layout.shape)) {
    const slot = member.isOnWire ? layout.slots[member.index] : null;
    const fixed = slot && (fixedMemberOf(engine, members, member, slot) ?? numberInCell(member, slot));
    const last = parts.at(-1);
    if (member.annotation !== null) {
      const all = last?.op === Op.Annotations ? last : add(new Part(Op.Annotations, member, null, notation));
      all.annotations.push(new Part(Op.Computed, member, null, notation));
    } else if (fixed !== null && !(notation.showsText && fixed.hasText)) {
      const joins = last?.op === Op.Run && last.cell === fixed.cell;
      const run = joins ? last : add(new Part(Op.Run, member, slot, notation));
      if (joins) run.members.push(member);
      run.reach = Math.max(run.reach, fixed.offset + fixed.bits) | 0;
      run.pieces.push(...notation.pieces(fixed, fixed.offset));
    } else if (slot === null || slot.residence === "none") add(computedPart(member, layout, notation));
    else add(cellPart(engine, member, slot, notation) ?? new Part(Op.Stored, member, slot, notation));
  }
  return parts;
}

function computedPart(member: Member, layout: Layout, notation: Notation): Part {
  const part = new Part(Op.Computed, member, null, notation);
  const { derived, initial, type } = layout.shape.fields[member.index];
  if (!derived) part.isUnset = !initial && type.kind === "optional";
  else {
    part.absence = absenceOf(derived, layout);
    if (SIMPLE_TYPES.has(withoutOptional(type).kind)) part.compute = layout.slots[member.index].compute;
  }
  return part;
}

function cellPart({ program, sizes }: Engine, member: Member, slot: Slot, notation: Notation): Part | null {
  if (slot.residence !== "cell" || (notation.showsText && member.toText !== undefined)) return null;
  const wire = slot.wire && bareWire(slot.wire);
  // A record with a format prints as one value.
  const follows = (id: string): boolean => !(member.style.format ?? program.record(id).display?.format);
  const form = wire && formOf(wire.kind === "sized" ? wire.inner : wire, sizes, follows);
  if (!form) return null;
  const part = new Part(Op.Cell, member, slot, notation);
  part.form = form;
  part.isContained = wire.kind === "sized";
  return part;
}
