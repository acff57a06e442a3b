import { readUnsigned } from "../decode/bits.js";
import { Form, formOf, NEXT, type CellForm } from "../decode/cell-form.js";
import type { Engine } from "../decode/engine.js";
import type { Layout } from "../decode/layout.js";
import type { Slot } from "../decode/slot.js";
import { ABSENT, END, EXTRA, LINK, SHAPE, SOURCE, START, type Tape } from "../decode/tape.js";
import type { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import type { Member, Members } from "./members.js";
import { ObjectKeys, objectOf } from "./object-builder.js";
import type { PlainRecord, PlainValue } from "./plain.js";
import type { Style } from "./style.js";

class Part {
  cell = 0;
  offset = 0;
  /** For an unsigned number in a run, its width; else 0. */
  numberBits = 0;
  /** For unsigned numbers of one size in a run: how many, and their width. */
  count = 0;
  width = 0;
  form: CellForm | null = null;

  constructor(
    readonly member: Member,
    readonly slot: Slot | undefined,
  ) {}
}

interface Plan {
  readonly keys: ObjectKeys;
  readonly parts: readonly Part[];
}

/** Builds plain objects straight from the tape, with no view of the records and no value in between. */
export class TapeObjects {
  private readonly plans: (Plan | undefined)[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly members: Members,
    private readonly convert: (value: Value, style: Style, depth: number) => PlainValue,
  ) {}

  /** Not once a spec has changed a field, and not where formats and annotations show. */
  applies(tape: Tape, record: Struct): boolean {
    return this.members.view === "message" && !tape.edited && record.values === null;
  }

  record(tape: Tape, at: number, depth: number): PlainRecord {
    // The cells of runs never change, so this array holds for them even if the tape grows.
    const { ints } = tape;
    const { keys, parts } = (this.plans[ints[at + SHAPE]] ??= this.plan(tape.layouts[ints[at + SHAPE]]));
    const { data, origin } = tape.sources[ints[at + SOURCE]];
    const values = new Array<PlainValue | undefined>(parts.length);
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index];
      const { numberBits } = part;
      const cell = (at + part.cell) | 0;
      const start = (ints[cell + START] + part.offset) | 0;
      if (numberBits === 0) values[index] = this.make(part, tape, at, depth + 1);
      else if (ints[cell + START] !== ABSENT && start + numberBits <= ints[cell + END])
        values[index] = readUnsigned(data, origin, start, numberBits);
    }
    return objectOf(keys, values);
  }

  private make(part: Part, tape: Tape, at: number, depth: number): PlainValue | undefined {
    const { count, width, form } = part;
    if (count === 0 && form === null) return this.other(part, tape, at, depth);
    const { ints } = tape;
    const cell = at + part.cell;
    if (ints[cell + START] === ABSENT) return undefined;
    if (form !== null) return this.cell(tape, at, cell, form, part, depth);
    const start = ints[cell + START] + part.offset;
    if (start + count * width > ints[cell + END]) return undefined;
    const { data, origin } = tape.sources[ints[at + SOURCE]];
    const numbers = new Array<number>(count);
    for (let each = 0; each < count; each++)
      numbers[each] = readUnsigned(data, origin, start + each * width, width);
    return numbers;
  }

  private cell(tape: Tape, at: number, cell: number, form: CellForm, part: Part, depth: number): PlainValue {
    const { ints } = tape;
    for (; form.kind === Form.Choice; cell = ints[cell + LINK]) form = form.inner[ints[cell + EXTRA]];
    if (form.kind === Form.Record) return this.record(tape, ints[cell + LINK], depth);
    if (form.kind === Form.List) {
      const values: PlainValue[] = [];
      for (
        let element = ints[cell + LINK];
        values.length < ints[cell + EXTRA];
        element = ints[element + NEXT]
      )
        values.push(this.cell(tape, at, element, form.inner[0], part, depth));
      return values;
    }
    const start = ints[cell + START];
    const end = ints[cell + END];
    if (form.kind === Form.Bytes) return tape.bytes(ints[at + SOURCE], start, end).view();
    const { data, origin } = tape.sources[ints[at + SOURCE]];
    return this.convert(readUnsigned(data, origin, start, end - start), part.member.style, depth);
  }

  private other({ member, slot }: Part, tape: Tape, at: number, depth: number): PlainValue | undefined {
    const value = slot?.field.wire ? slot.readAt(tape, at) : member.read(this.engine, tape.view(at));
    return value === undefined ? undefined : this.convert(value, member.style, depth);
  }

  private plan(layout: Layout): Plan {
    const members = this.members.of(layout.shape);
    const parts = members.map((member) => {
      const slot = layout.slots[member.index] as Slot | undefined;
      const part = new Part(member, slot);
      const form =
        slot?.residence === "cell" && slot.wire && formOf(slot.wire, this.engine.sizes, () => true);
      if (form) return Object.assign(part, { cell: slot.cell, form });
      if (slot?.residence !== "run") return part;
      const { wire, cell, offset, bits, field } = slot;
      const element = wire?.kind === "list" ? wire.element : wire;
      const type = field.type.kind === "array" ? field.type.element : field.type;
      const plain =
        element?.kind === "int" && !element.signed && (element.order === "big" || element.bits <= 8);
      if (!plain || element.bits === 0 || type.kind !== "int" || type.enumeration || member.style.isWide)
        return part;
      const size =
        element === wire ? { numberBits: bits } : { count: (bits / element.bits) | 0, width: element.bits };
      return Object.assign(part, { cell, offset }, size);
    });
    return { keys: new ObjectKeys(layout.shape.def.id, members), parts };
  }
}
