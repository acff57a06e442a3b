import { readUnsigned } from "../decode/bits.js";
import { Form, NEXT, type CellForm } from "../decode/cell-form.js";
import { END, EXTRA, LINK, SOURCE, START, type Tape } from "../decode/tape.js";
import { BitStream, Bytes } from "../interpret/bytes.js";
import { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import { FIXED_LIMITS } from "../limits.js";
import type { ValueFormat } from "../model/record.js";
import { NO_LAYER, type Frame } from "../runtime/frame.js";
import { toJson } from "./escape.js";
import { NESTED, NUMBER, TRUTH } from "./fixed-members.js";
import { literalOf, type Literal } from "./literals.js";
import { bytesOf, type Member, type Members } from "./members.js";
import { PlainMaker } from "./plain.js";
import type { Notation, Part } from "./record-parts.js";
import { RecordWalker } from "./record-walker.js";
import type { Style } from "./style.js";
import { decodeUtf8, type TextBuffer } from "./text-buffer.js";
import { isTextual, writeBytes, writeNumber, writeValue } from "./values.js";

const QUOTE = 0x22;
const COMMA = 0x2c;
const [TRUE, FALSE, NULL] = ["true", "false", "null"].map((word) => literalOf(word));

/** Every key has a comma before it, and the first of an object's becomes its brace. */
const JSON_NOTATION: Notation = {
  showsText: false,
  showsHex: false,
  quote: '"',
  colon: "",
  label: ({ name }) => `,${toJson(name)}:`,
  pieces(fixed, bit) {
    const key = this.label(fixed.member);
    if (fixed.kind !== NESTED) return [key, { fixed, bit }];
    const [first, ...rest] = fixed.inner.flatMap((inner) => this.pieces(inner, bit + inner.offset));
    return [`${key}{${(first as string).slice(1)}`, ...rest, "}"];
  },
  leaf(out, _frame, { kind, bits, member, format }, tape, source, bit) {
    const { data, origin } = tape.sources[source];
    if (kind === NUMBER) writeJsonNumber(out, readUnsigned(data, origin, bit, bits), member.style);
    else if (kind === TRUTH) out.literal(readUnsigned(data, origin, bit, 1) === 1 ? TRUE : FALSE);
    else writeJsonOctets(out, data, origin + (bit >> 3), origin + ((bit + bits) >> 3), format);
    return true;
  },
};

/** Writes records as JSON objects. */
export class JsonRecords extends RecordWalker {
  private readonly keys = new Map<Member, Literal>();

  constructor(members: Members) {
    super(members, [JSON_NOTATION], FIXED_LIMITS.valueDepth, FIXED_LIMITS.valueDepth - 2);
  }

  protected member(
    out: TextBuffer,
    frame: Frame,
    _owner: Struct,
    member: Member,
    value: Value,
    depth: number,
  ): void {
    if (!this.keys.has(member)) this.keys.set(member, literalOf(JSON_NOTATION.label(member)));
    out.literal(this.keys.get(member) as Literal);
    this.value(out, frame, value, member.style, depth + 1);
  }

  protected part(
    out: TextBuffer,
    frame: Frame,
    _tape: Tape,
    _at: number,
    part: Part,
    value: Value,
    depth: number,
  ): void {
    out.literal(part.label);
    this.value(out, frame, value, part.member.style, depth + 1);
  }

  protected partCell(
    out: TextBuffer,
    frame: Frame,
    tape: Tape,
    at: number,
    cell: number,
    form: CellForm,
    part: Part,
    depth: number,
  ): void {
    out.literal(part.label);
    this.cell(out, frame, tape, at, cell, form, part.member.style, depth + 1);
  }

  protected close(out: TextBuffer, start: number): void {
    if (out.length === start) out.byte(COMMA);
    out.data[start] = 0x7b;
    out.byte(0x7d);
  }

  private cell(
    out: TextBuffer,
    frame: Frame,
    tape: Tape,
    at: number,
    cell: number,
    form: CellForm,
    style: Style,
    depth: number,
  ): void {
    const { ints } = tape;
    for (; form.kind === Form.Choice; cell = ints[cell + LINK]) form = form.inner[ints[cell + EXTRA]];
    if (form.kind === Form.Record) return this.entry(out, frame, tape, ints[cell + LINK], depth, NO_LAYER);
    if (form.kind === Form.List) {
      out.byte(0x5b);
      for (
        let left = ints[cell + EXTRA], element = ints[cell + LINK];
        left > 0;
        element = ints[element + NEXT]
      ) {
        this.cell(out, frame, tape, at, element, form.inner[0], style, depth + 1);
        if (--left > 0) out.byte(COMMA);
      }
      return out.byte(0x5d);
    }
    const start = ints[cell + START];
    const end = ints[cell + END];
    const { data, origin } = tape.sources[ints[at + SOURCE]];
    if (form.kind === Form.Unsigned)
      writeJsonNumber(out, readUnsigned(data, origin, start, end - start), style);
    else if (((start | end) & 7) !== 0)
      writeJsonBytes(out, tape.bytes(ints[at + SOURCE], start, end), style.format);
    else writeJsonOctets(out, data, origin + (start >> 3), origin + (end >> 3), style.format);
  }

  private value(out: TextBuffer, frame: Frame, value: Value, style: Style, depth: number): void {
    if (typeof value === "number" || typeof value === "bigint") writeJsonNumber(out, value, style);
    else if (typeof value === "string") out.jsonString(value);
    else if (typeof value === "boolean") out.literal(value ? TRUE : FALSE);
    else if (value instanceof Bytes) writeJsonBytes(out, value, style.format);
    else if (depth > FIXED_LIMITS.valueDepth) out.literal(NULL);
    else if (value instanceof Struct) {
      const format = this.members.formatOf(value, style);
      const bytes = format && bytesOf(value);
      if (bytes) writeJsonBytes(out, bytes, format);
      else if (this.members.enter(value)) {
        this.record(out, frame, value, depth, NO_LAYER);
        this.members.leave();
      } else out.literal(NULL);
    } else if (Array.isArray(value)) {
      out.byte(0x5b);
      for (let index = 0; index < value.length; index++) {
        if (index > 0) out.byte(COMMA);
        this.value(out, frame, value[index], style, depth + 1);
      }
      out.byte(0x5d);
    } else if (value instanceof BitStream) writeJsonBytes(out, value.bytes, null);
    else out.raw(toJson(new PlainMaker(frame.engine, this.members).value(value, style, depth)));
  }
}

function writeJsonNumber(out: TextBuffer, value: number | bigint, style: Style): void {
  if (style.isPlain && Number.isSafeInteger(value)) return out.integer(value as number);
  const literal = style.literalOf(value);
  if (literal !== undefined) out.jsonString(literal);
  else if (isTextual(style.format)) {
    out.byte(QUOTE);
    if (typeof value === "number") writeNumber(out, value, style);
    else writeValue(out, value, style);
    out.byte(QUOTE);
  } else if (typeof value === "bigint" || !Number.isSafeInteger(value)) out.raw(toJson(value));
  else if (!style.isWide) out.integer(value);
  else {
    out.byte(QUOTE);
    out.integer(value);
    out.byte(QUOTE);
  }
}

function writeJsonBytes(out: TextBuffer, { data, start, end }: Bytes, format: ValueFormat | null): void {
  writeJsonOctets(out, data, start, end, format);
}

function writeJsonOctets(
  out: TextBuffer,
  data: Uint8Array,
  start: number,
  end: number,
  format: ValueFormat | null,
): void {
  if (format === "text") return out.jsonString(decodeUtf8(data, start, end));
  out.byte(QUOTE);
  writeBytes(out, data, start, end, format === "hex" ? null : format);
  out.byte(QUOTE);
}
