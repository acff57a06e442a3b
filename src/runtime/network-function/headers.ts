import { Bytes } from "../../interpret/bytes.js";
import { Struct } from "../../interpret/struct.js";
import type { Closure } from "../../interpret/value.js";
import { headerFields, HEADERS_MESSAGE, HEADERS_MODULE } from "../../model/network-function.js";
import type { Program } from "../../model/program.js";
import type { FieldDef } from "../../model/record.js";
import type { Id } from "../../model/type.js";
import { walk } from "../../model/walk.js";
import { ANYTHING, type Result } from "./iteration.js";
import { type HeaderField, type Packet, reverseBytes } from "./packet.js";
import type { HeaderLayout } from "./values.js";

/** What a network function needs of the loaded specs. */
export interface NetworkFunctionEngine {
  readonly program: Program;
  function(id: Id): Closure;
  /** A reader whose result is valid until it is called again; undefined for bytes that are not the message. */
  reader(record: Id): (bytes: Bytes) => Struct | undefined;
}

export type Contents = Pick<Packet, "depth" | "fields" | "payloadHash" | "payloadCheck">;

/** A field of the headers' message: a header, a checksum outside the headers, or bytes that pass through. */
interface Part {
  readonly name: string;
  readonly layout: HeaderLayout | undefined;
  readonly bytes: number;
}

/** Reads and rewrites frames by the bundled spec of the headers. */
export class Headers {
  readonly layouts: HeaderLayout[] = [];
  readonly fields: HeaderField[] = [];
  private readonly parts: Part[];
  private readonly decode: (bytes: Bytes) => Struct | undefined;
  private readonly absent: number[];
  /** The spec's `Fill_FIELD(before, after)` functions, which compute checksums. */
  private readonly fillers = new Map<string, Id>();
  private hash = 0;
  private check = 0;

  constructor(private readonly engine: NetworkFunctionEngine) {
    const { program } = engine;
    for (const [name, fields] of headerFields((id) => program.record(id))) {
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
    this.parts = program.record(HEADERS_MESSAGE).fields.map((field) => {
      const layout = this.layouts.find(({ name }) => name === field.name);
      return { name: field.name, layout, bytes: layout?.bytes.reduce((a, b) => a + b) ?? widthOf(field) };
    });
    for (const { name, id } of program.module(HEADERS_MODULE).functions) {
      if (name.includes(".Fill_")) this.fillers.set(name.split(".Fill_")[1], id);
    }
    this.decode = engine.reader(HEADERS_MESSAGE);
    this.absent = this.fields.map(() => -1);
  }

  read(frame: Bytes): Contents {
    const fields = this.absent.slice();
    const message = this.decode(frame);
    let depth = 0;
    this.hash = this.check = 0;
    if (!message) this.mix(frame);
    for (let part = 0; message && part < this.parts.length; part++) {
      const value = message.get(part);
      const { layout } = this.parts[part];
      if (value instanceof Bytes) this.mix(value);
      if (!layout || !(value instanceof Struct)) continue;
      depth++;
      for (let index = 0; index < layout.bytes.length; index++) {
        fields[layout.first + index] = reverseBytes(value.get(index) as number, layout.bytes[index]);
      }
    }
    // Thirty bits keep the hash a small integer, which a Map finds fastest.
    return { depth, fields, payloadHash: this.hash >>> 2, payloadCheck: this.check };
  }

  /** The frame as a result wants it. An open field stays as it is, but an open checksum is made right. */
  rewrite(frame: Uint8Array, packet: Packet, { fields }: Result): Uint8Array {
    const output = new Uint8Array(frame);
    if (fields.every((value, index) => value === ANYTHING || value === packet.fields[index])) return output;
    const message = this.decode(Bytes.of(frame));
    const open: { name: string; offset: number; bytes: number }[] = [];
    let offset = 0;
    for (const [index, { name, layout, bytes }] of this.parts.entries()) {
      const value = message?.get(index);
      if (value instanceof Bytes) offset += value.length;
      else if (typeof value === "number") open.push({ name, offset: (offset += bytes) - bytes, bytes });
      if (!layout || !(value instanceof Struct)) continue;
      for (const [field, position] of layout.indices) {
        const wanted = fields[layout.first + position];
        if (wanted === ANYTHING) open.push({ name: field, offset, bytes: layout.bytes[position] });
        else writeLittle(output, offset, layout.bytes[position], wanted);
        offset += layout.bytes[position];
      }
    }
    for (const { name, offset: at, bytes } of open) {
      const filler = this.fillers.get(name);
      const value = filler && this.engine.function(filler)(Bytes.of(frame), Bytes.of(output));
      if (typeof value === "number") writeLittle(output, at, bytes, reverseBytes(value, bytes));
    }
    return output;
  }

  private mix({ data, start, end }: Bytes): void {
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
