import { readUnsigned } from "../decode/bits.js";
import { Form, NEXT, type CellForm } from "../decode/cell-form.js";
import { END, EXTRA, LINK, SOURCE, START, type Tape } from "../decode/tape.js";
import { BitStream, Bytes } from "../interpret/bytes.js";
import { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import { FIXED_LIMITS } from "../limits.js";
import type { ValueFormat } from "../model/record.js";
import { NO_LAYER, type Frame } from "../runtime/frame.js";
import { escapeControls } from "./escape.js";
import { NESTED, NUMBER, TRUTH } from "./fixed-members.js";
import { literalOf, type Literal } from "./literals.js";
import { bytesOf, type Member, type Members } from "./members.js";
import type { Notation, Part } from "./record-parts.js";
import { RecordTexts, writeAbout } from "./record-texts.js";
import { RecordWalker } from "./record-walker.js";
import type { Style } from "./style.js";
import { decodeUtf8, type TextBuffer } from "./text-buffer.js";
import { isTextual, writeBytes, writeValue } from "./values.js";

const NEWLINE = 0x0a;
const NO_INDEX = -1;
const INDENT = 4;
/** Longer bytes are cut; `-x`, JSON and `-e` show them whole. */
const SHOWN_BYTES = 48;
/** Each depth has plans of its own, with the indent in their text. Deeper records go without. */
const DEEPEST_PLAN = 23;
/** So many elements of a list have their label with its index as one text. */
const LABELLED_ELEMENTS = 32;
const [COLON, TRUE, FALSE, OPEN, CUT, BYTES] = [": ", "true", "false", " (", "... (", " bytes)"].map((text) =>
  literalOf(text),
);

/** Every line has its line break before it. */
function notationAt(depth: number): Notation {
  return {
    showsText: true,
    showsHex: true,
    quote: "",
    colon: ": ",
    label: ({ name }) => `\n${" ".repeat((depth + 1) * INDENT)}${escapeControls(name)}`,
    pieces(fixed, bit) {
      const label = this.label(fixed.member);
      if (fixed.kind !== NESTED) return [`${label}: `, { fixed, bit }];
      const deeper = notationAt(depth + 1);
      const inner = fixed.inner.flatMap((each) => deeper.pieces(each, bit + each.offset));
      return fixed.layout === null ? [label, ...inner] : [label, { fixed, bit }, ...inner];
    },
    leaf: writeLeaf,
  };
}

const writeLeaf: Notation["leaf"] = (
  out,
  frame,
  { kind, bits, member, format, layout },
  tape,
  source,
  bit,
) => {
  if (layout !== null) return writeAbout(out, frame, tape.view(layout.place(tape, source, bit, bit + bits)));
  const { data, origin } = tape.sources[source];
  if (kind === NUMBER) writeMeaning(out, readUnsigned(data, origin, bit, bits), member.style);
  else if (kind === TRUTH) out.literal(readUnsigned(data, origin, bit, 1) === 1 ? TRUE : FALSE);
  else writeBytes(out, data, origin + (bit >> 3), origin + ((bit + bits) >> 3), format);
  return true;
};

/** Writes the members of records as indented lines. */
export class TreeRecords extends RecordWalker {
  readonly texts = new RecordTexts(this.script);

  constructor(members: Members) {
    const notations = Array.from({ length: DEEPEST_PLAN + 1 }, (_, depth) => notationAt(depth));
    super(members, notations, DEEPEST_PLAN, DEEPEST_PLAN - 1);
  }

  protected member(
    out: TextBuffer,
    frame: Frame,
    owner: Struct,
    member: Member,
    value: Value,
    depth: number,
  ): void {
    this.value(out, frame, owner, member, null, "", value, depth);
  }

  protected part(
    out: TextBuffer,
    frame: Frame,
    tape: Tape,
    at: number,
    part: Part,
    value: Value,
    depth: number,
  ): void {
    const { member } = part;
    if (typeof value === "string" && member.toText === undefined) {
      out.literal(part.lead);
      return out.text(value);
    }
    const owner = member.toText === undefined ? null : tape.view(at);
    this.value(out, frame, owner, member, part.label, "", value, depth);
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
    index = NO_INDEX,
  ): void {
    const { ints } = tape;
    for (; form.kind === Form.Choice; cell = ints[cell + LINK]) form = form.inner[ints[cell + EXTRA]];
    if (form.kind === Form.List) {
      for (
        let each = 0, element = ints[cell + LINK];
        each < ints[cell + EXTRA];
        element = ints[element + NEXT]
      )
        this.partCell(out, frame, tape, at, element, form.inner[0], part, depth, each++);
      return;
    }
    const start = ints[cell + START];
    const end = ints[cell + END];
    if (form.kind === Form.Bytes && start === end) return;
    if (index === NO_INDEX) out.literal(part.label);
    else writeElementLabel(out, part, index);
    if (form.kind === Form.Record) {
      this.texts.write(out, frame, tape, ints[cell + LINK]);
      return this.entry(out, frame, tape, ints[cell + LINK], depth + 1, NO_LAYER);
    }
    out.literal(COLON);
    const { style } = part.member;
    const { data, origin } = tape.sources[ints[at + SOURCE]];
    if (form.kind === Form.Unsigned) writeMeaning(out, readUnsigned(data, origin, start, end - start), style);
    else writeCutBytes(out, tape.bytes(ints[at + SOURCE], start, end), style.format);
  }

  protected close(): void {}

  /** `label` is the indent and the name, where a plan has them. `indices` follow the name of an array's element. */
  private value(
    out: TextBuffer,
    frame: Frame,
    owner: Struct | null,
    member: Member,
    label: Literal | null,
    indices: string,
    value: Value,
    depth: number,
  ): void {
    if (value === undefined || value === null || depth >= FIXED_LIMITS.valueDepth) return;
    const { style, toText } = member;
    let { format } = style;
    if (Array.isArray(value)) {
      for (let index = 0; index < value.length; index++)
        this.value(out, frame, owner, member, label, `${indices}[${index}]`, value[index], depth);
      return;
    }
    const told = toText && frame.evaluate(toText, owner, value);
    if (typeof value === "object") {
      if (value instanceof Struct && (format = this.members.formatOf(value, style)))
        value = bytesOf(value) ?? value;
      if (value instanceof BitStream) value = value.bytes;
      if (value instanceof Bytes && value.length === 0) return;
    }
    if (label !== null) out.literal(label);
    else {
      out.byte(NEWLINE);
      out.repeat(0x20, (depth + 1) * INDENT);
      out.text(member.name);
    }
    if (indices !== "") out.text(indices);
    const isTold = typeof told === "string" && told !== "";
    if (isTold || !(value instanceof Struct)) out.literal(COLON);
    if (isTold) out.text(told);
    else if (typeof value === "number" || typeof value === "bigint") writeMeaning(out, value, style);
    else if (typeof value === "boolean") out.literal(value ? TRUE : FALSE);
    else if (value instanceof Bytes) writeCutBytes(out, value, format);
    else if (!(value instanceof Struct)) writeValue(out, value, style);
    else if (told !== "") writeAbout(out, frame, value);
    if (!(value instanceof Struct) || !this.members.enter(value)) return;
    this.record(out, frame, value, depth + 1, NO_LAYER);
    this.members.leave();
  }
}

function writeElementLabel(out: TextBuffer, { label, elementLabels }: Part, index: number): void {
  if (index < elementLabels.length) return out.literal(elementLabels[index]);
  const start = out.length;
  out.literal(label);
  out.byte(0x5b);
  out.integer(index);
  out.byte(0x5d);
  if (index === elementLabels.length && index < LABELLED_ELEMENTS)
    elementLabels.push(literalOf(decodeUtf8(out.data, start, out.length)));
}

/** An enumeration's literal goes before its number. */
function writeMeaning(out: TextBuffer, value: number | bigint, style: Style): void {
  const meaning = style.meaningOf(value);
  if (meaning === undefined) return writeValue(out, value, style);
  out.text(meaning);
  out.literal(OPEN);
  writeValue(out, value, style);
  out.byte(0x29);
}

function writeCutBytes(out: TextBuffer, { data, start, end }: Bytes, format: ValueFormat | null): void {
  const isCut = end - start > SHOWN_BYTES && !isTextual(format);
  writeBytes(out, data, start, isCut ? start + SHOWN_BYTES : end, format);
  if (!isCut) return;
  out.literal(CUT);
  out.integer(end - start);
  out.literal(BYTES);
}
