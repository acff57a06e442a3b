import { readUnsigned } from "../decode/bits.js";
import type { Engine } from "../decode/engine.js";
import type { Layout } from "../decode/layout.js";
import type { Slot } from "../decode/slot.js";
import { ABSENT, END, SHAPE, SOURCE, START, type Tape } from "../decode/tape.js";
import type { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import type { Member, Members } from "./members.js";
import type { PlainRecord, PlainValue } from "./plain.js";
import { asKey, siteOf, storeAt } from "./store-sites.js";
import type { Style } from "./style.js";

/** How a member is made: a number, numbers of one size, records that have cells, or through its value. */
const NUMBER = 0;
const NUMBERS = 1;
const RECORDS = 2;
const VALUE = 3;

class Part {
  how = VALUE;
  cell = 0;
  offset = 0;
  bits = 0;
  /** Of one element. */
  width = 0;

  constructor(
    readonly name: string,
    readonly site: number,
    readonly member: Member,
    readonly slot: Slot | undefined,
  ) {}
}

/** An object with its own prototype chain would not be plain, so `__proto__` is defined and not assigned. */
export function setMember(plain: PlainRecord, name: string, value: PlainValue): void {
  if (name !== "__proto__") plain[name] = value;
  else Object.defineProperty(plain, name, { value, enumerable: true, writable: true, configurable: true });
}

/** Builds plain objects straight from the tape, with no view of the records and no value in between. */
export class TapeObjects {
  private readonly plans: (readonly Part[] | undefined)[] = [];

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
    const shape = tape.ints[at + SHAPE];
    const parts = (this.plans[shape] ??= this.plan(tape.layouts[shape]));
    const { data, origin } = tape.sources[tape.ints[at + SOURCE]];
    const plain: PlainRecord = {};
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index];
      const { how } = part;
      if (how > NUMBERS) {
        const value = this.other(part, tape, at, depth + 1);
        if (value === undefined) continue;
        if (part.name === "__proto__") setMember(plain, part.name, value);
        else storeAt(part.site, plain, part.name, value);
        continue;
      }
      const run = tape.ints[at + part.cell + START];
      const start = run + part.offset;
      if (run === ABSENT || start + part.bits > tape.ints[at + part.cell + END]) continue;
      if (how === NUMBER) storeAt(part.site, plain, part.name, readUnsigned(data, origin, start, part.bits));
      else {
        const numbers = new Array<number>(part.bits / part.width);
        for (let each = 0; each < numbers.length; each++)
          numbers[each] = readUnsigned(data, origin, start + each * part.width, part.width);
        storeAt(part.site, plain, part.name, numbers);
      }
    }
    return plain;
  }

  private other({ how, member, slot }: Part, tape: Tape, at: number, depth: number): PlainValue | undefined {
    if (how === RECORDS && slot) {
      const entries = slot.entries(tape, at);
      if (typeof entries === "number")
        return entries === ABSENT ? undefined : this.record(tape, entries, depth);
      return entries.map((entry) => this.record(tape, entry, depth));
    }
    const value = slot?.field.wire ? slot.readAt(tape, at) : member.read(this.engine, tape.view(at));
    return value === undefined ? undefined : this.convert(value, member.style, depth);
  }

  private plan(layout: Layout): Part[] {
    return this.members.of(layout.shape).map((member) => {
      const slot = layout.slots[member.index] as Slot | undefined;
      const part = new Part(asKey(member.name), siteOf(layout.shape.def.id, member.name), member, slot);
      if (slot?.holdsOnlyRecords) part.how = RECORDS;
      if (slot?.residence !== "run" || member.name === "__proto__") return part;
      const { wire, cell, offset, bits, field } = slot;
      const element = wire?.kind === "list" ? wire.element : wire;
      const type = field.type.kind === "array" ? field.type.element : field.type;
      const plain =
        element?.kind === "int" && !element.signed && (element.order === "big" || element.bits <= 8);
      if (!plain || element.bits === 0 || type.kind !== "int" || type.enumeration || member.style.isWide)
        return part;
      return Object.assign(part, {
        how: element === wire ? NUMBER : NUMBERS,
        cell,
        offset,
        bits,
        width: element.bits,
      });
    });
  }
}
