import { Bytes } from "../../interpret/bytes.js";
import type { Closure } from "../../interpret/value.js";
import { headerFields, HEADERS_MODULE, packetRecords } from "../../model/network-function.js";
import type { Program } from "../../model/program.js";
import type { FieldDef, RecordDef } from "../../model/record.js";
import type { Id } from "../../model/type.js";
import { walk } from "../../model/walk.js";
import type { Result } from "./iteration.js";
import { type HeaderField, type Packet, reverseBytes } from "./packet.js";
import { ANYTHING, type HeaderLayout } from "./values.js";

/** What a network function needs of the loaded specs. */
export interface NetworkFunctionEngine {
  readonly program: Program;
  function(id: Id): Closure;
  /** The reader says whether the bytes are such a record, and if so gives the start and end of each field, in bytes. */
  reader(record: Id): (bytes: Bytes, extents: number[]) => boolean;
}

export type Contents = Pick<Packet, "depth" | "fields" | "payloadHash" | "payloadCheck">;

/** A field of a packet's record: a header, a checksum outside the headers, or bytes that pass through. */
interface Part {
  readonly name: string;
  readonly layout: HeaderLayout | undefined;
  readonly passes: boolean;
}

interface Form {
  readonly parts: readonly Part[];
  readonly decode: (bytes: Bytes, extents: number[]) => boolean;
}

/** The decoder finds the parts of a frame by the bundled spec of the headers; this reads and rewrites them. */
export class Headers {
  readonly layouts: HeaderLayout[] = [];
  readonly fields: HeaderField[] = [];
  private readonly forms: Form[];
  private readonly absent: number[];
  /** The spec's `Fill_FIELD(before, after)` functions, which compute checksums. */
  private readonly fillers = new Map<string, Id>();
  private readonly extents: number[] = [];
  private hash = 0;
  private check = 0;

  constructor(private readonly engine: NetworkFunctionEngine) {
    const module = engine.program.module(HEADERS_MODULE);
    for (const [name, fields] of headerFields(module)) {
      const indices = new Map(fields.map((field, index) => [field.name, index]));
      this.layouts.push({
        name,
        indices,
        level: this.layouts.length,
        first: this.fields.length,
        bytes: fields.map(widthOf),
      });
      for (const field of fields) {
        this.fields.push({
          name: `${name}.${field.name}`,
          bytes: widthOf(field),
          format: field.display?.format,
        });
      }
    }
    const partsOf = ({ fields }: RecordDef): Part[] =>
      fields.map(({ name, type }) => ({
        name,
        layout: this.layouts.find((each) => each.name === name),
        passes: type.kind === "bytes",
      }));
    this.forms = packetRecords(module).map((record) => ({
      parts: partsOf(record),
      decode: engine.reader(record.id),
    }));
    for (const { name, id } of module.functions) {
      if (name.includes(".Fill_")) this.fillers.set(name.split(".Fill_")[1], id);
    }
    // An array of doubles from the start, so that storing an address does not convert it.
    this.absent = Array.from(new Float64Array(this.fields.length).fill(0.5)).fill(-1);
  }

  read(frame: Bytes): Contents {
    const { data, start } = frame;
    const fields = this.absent.slice();
    const parts = this.partsOf(frame);
    const { extents } = this;
    let depth = 0;
    this.hash = this.check = 0;
    if (parts.length === 0) this.mix(data, start, frame.end);
    for (let part = 0; part < parts.length; part++) {
      const { layout, passes } = parts[part];
      let at = start + extents[2 * part];
      if (passes) this.mix(data, at, start + extents[2 * part + 1]);
      if (!layout) continue;
      depth++;
      const { bytes, first } = layout;
      for (let index = 0; index < bytes.length; at += bytes[index++]) {
        const size = bytes[index];
        if (size === 1) fields[first + index] = data[at];
        else if (size === 2) fields[first + index] = data[at] | (data[at + 1] << 8);
        else {
          fields[first + index] = 0;
          for (let byte = at + size - 1; byte >= at; byte--)
            fields[first + index] = fields[first + index] * 256 + data[byte];
        }
      }
    }
    // Thirty bits keep the hash a small integer, which takes no memory of its own.
    return { depth, fields, payloadHash: this.hash >>> 2, payloadCheck: this.check };
  }

  /** The frame as a result wants it. An open field stays as it is, but an open checksum is made right. */
  rewrite(frame: Uint8Array, packet: Packet, { fields }: Result): Uint8Array {
    const output = new Uint8Array(frame);
    if (fields.every((value, index) => value === ANYTHING || value === packet.fields[index])) return output;
    const open: { name: string; offset: number; bytes: number }[] = [];
    for (const [part, { name, layout, passes }] of this.partsOf(Bytes.of(frame)).entries()) {
      let offset = this.extents[2 * part];
      if (!layout && !passes) open.push({ name, offset, bytes: this.extents[2 * part + 1] - offset });
      if (!layout) continue;
      for (const [field, index] of layout.indices) {
        const wanted = fields[layout.first + index];
        if (wanted === ANYTHING) open.push({ name: field, offset, bytes: layout.bytes[index] });
        else writeLittle(output, offset, layout.bytes[index], wanted);
        offset += layout.bytes[index];
      }
    }
    for (const { name, offset, bytes } of open) {
      const filler = this.fillers.get(name);
      const value = filler && this.engine.function(filler)(Bytes.of(frame), Bytes.of(output));
      if (typeof value === "number") writeLittle(output, offset, bytes, reverseBytes(value, bytes));
    }
    return output;
  }

  /** Those of the first form that fits, whose places are then in `extents`. */
  private partsOf(frame: Bytes): readonly Part[] {
    for (const form of this.forms) if (form.decode(frame, this.extents)) return form.parts;
    return [];
  }

  private mix(data: Uint8Array, start: number, end: number): void {
    let hash = Math.imul(this.hash ^ (end - start), 0x9e3779b1);
    let { check } = this;
    for (let at = start; at < end; at += 4) {
      let word = data[at];
      if (at + 3 < end) word |= (data[at + 1] << 8) | (data[at + 2] << 16) | (data[at + 3] << 24);
      else for (let next = at + 1; next < end; next++) word = (word << 8) | data[next];
      hash = Math.imul(((hash << 13) | (hash >>> 19)) ^ word, 0x9e3779b1);
      check = Math.imul(((check << 7) | (check >>> 25)) + word + 1, 0x85ebca6b);
    }
    this.hash = hash;
    this.check = check;
  }
}

function widthOf(field: FieldDef): number {
  let bits = 0;
  walk(field.wire, (node) => (bits = node.kind === "int" && "order" in node ? node.bits : bits));
  return bits / 8;
}

function writeLittle(data: Uint8Array, offset: number, bytes: number, value: number): void {
  for (let index = 0; index < bytes; index++) data[offset + index] = Math.floor(value / 256 ** index) % 256;
}
