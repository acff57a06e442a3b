import { bareWire, isPlainUnsigned } from "../decode/cell-form.js";
import type { FixedReader } from "../decode/node.js";
import type { Slot } from "../decode/slot.js";
import { inputSource, Tape, tapeOf } from "../decode/tape.js";
import { Bytes } from "../interpret/bytes.js";
import { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import type { Wire } from "../model/wire.js";
import { LONG, NOWHERE, placeAt, wordEnd } from "../runtime/field-place.js";
import type { Members } from "./members.js";
import { Mould } from "./mould.js";
import { ObjectKeys } from "./object-builder.js";
import type { PlainMaker } from "./plain.js";
import type { Style } from "./style.js";

/** A place, a mould, or null for a value that its position does not give. */
type Part = number | Mould | null;

const MOST_MOULDS = 16_384;
const MOST_ELEMENTS = 64;

/** Makes moulds from decoded messages. Those that are alike are one object, which so stays in the cache. */
export class MouldMaker {
  private readonly known = new Map<string, Mould>();
  /** Has nothing but a source, which is all that the readers of fixed-size values use. */
  private readonly reading = new Tape(new Int32Array(0), [], false);

  constructor(
    private readonly members: Members,
    private readonly plain: PlainMaker,
  ) {
    this.reading.addSource(inputSource());
  }

  /** For a record in the first source of its tape. */
  of(record: Struct): Mould | null {
    const { shape } = record;
    const tape = tapeOf(record) as Tape;
    const members = this.members.of(shape);
    if (!members.every(({ isOnWire }) => isOnWire)) return null;
    const parts = members.map(({ index, style }) => {
      const slot = tape.layouts[shape.number].slots[index];
      return slot.residence === "none" ? null : this.part(record, tape, slot, style);
    });
    const mould = this.composite(`record ${shape.number}`, parts);
    if (mould) mould.keys ??= new ObjectKeys((mould.shape = shape).def.id, members);
    return mould;
  }

  private part(record: Struct, tape: Tape, slot: Slot, style: Style): Part {
    const value = record.get(slot.index);
    if (value === undefined) return NOWHERE;
    if (value instanceof Struct) return this.of(value);
    if (value instanceof Bytes && value.source === tape.sources[0])
      return this.bytes(value, value.source.origin);
    if (
      Array.isArray(value) &&
      value.length <= MOST_ELEMENTS &&
      value.every((each) => each instanceof Struct)
    ) {
      return this.composite(
        "array",
        value.map((each) => this.of(each)),
      );
    }
    const wire = slot.wire && bareWire(slot.wire);
    const fixed = slot.fixed ?? slot.node?.fixed;
    if (!wire || !fixed || wire.kind === "sized" || holdsRecord(value)) return null;
    const [start, end] = [slot.start(tape, record.at), slot.end(tape, record.at)];
    if (typeof value === "number" && isWord(wire, style, start)) return placeAt(start, end - start);
    if (Array.isArray(value) && wire.kind === "list" && value.length <= MOST_ELEMENTS) {
      const width = (end - start) / value.length;
      const starts = value.map((_, index) => start + index * width);
      if (
        starts.every((each, index) => typeof value[index] === "number" && isWord(wire.element, style, each))
      )
        return this.composite(
          "array",
          starts.map((each) => placeAt(each, width)),
        );
    }
    return this.leaf(
      `${record.shape.number} ${slot.index} ${start}`,
      end,
      this.reader(fixed, style, start, end),
    );
  }

  private bytes({ start, end }: Bytes, origin: number): Mould | null {
    const [offset, length] = [start - origin, end - start];
    return this.leaf(
      `bytes ${offset}`,
      (offset + length) * 8,
      (data, first) => new Uint8Array(data.buffer, data.byteOffset + first + offset, length),
    );
  }

  private reader(fixed: FixedReader, style: Style, start: number, end: number): Mould["read"] {
    const { reading, plain } = this;
    const [source] = reading.sources;
    return (data, origin) => {
      source.data = data;
      source.origin = origin;
      return plain.value(fixed(reading, 0, start, end), style);
    };
  }

  private leaf(name: string, end: number, read: Mould["read"]): Mould | null {
    return this.shared(`${name} ${end}`, (mould) => {
      mould.read = read;
      mould.reach = Math.max(mould.reach, (end + 7) >> 3);
    });
  }

  private composite(name: string, parts: readonly Part[]): Mould | null {
    if (parts.includes(null)) return null;
    const names = parts.map((part) => (part instanceof Mould ? `#${part.id}` : part));
    return this.shared(`${name} ${names.join()}`, (mould) => {
      for (const part of parts as (number | Mould)[]) {
        if (part instanceof Mould) mould.inner.push(part);
        mould.places.push(part instanceof Mould ? NOWHERE - mould.inner.length : part);
        mould.reach = Math.max(mould.reach, part instanceof Mould ? part.reach : wordEnd(part));
      }
    });
  }

  private shared(name: string, fill: (mould: Mould) => void): Mould | null {
    const { known } = this;
    if (!known.has(name) && known.size < MOST_MOULDS) {
      const mould = new Mould(known.size);
      fill(mould);
      known.set(name, mould);
    }
    return known.get(name) ?? null;
  }
}

/** Whether its bits are its plain value, and lie in four bytes. */
function isWord(wire: Wire, { isPlain }: Style, start: number): boolean {
  return isPlain && wire.kind === "int" && isPlainUnsigned(wire) && (placeAt(start, wire.bits) & LONG) === 0;
}

function holdsRecord(value: Value): boolean {
  return value instanceof Struct || (Array.isArray(value) && value.some(holdsRecord));
}
