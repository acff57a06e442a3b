import type { Diagnostic } from "../decode/diagnostic.js";
import { ABSENT, SOURCE } from "../decode/tape.js";
import { Bytes } from "../interpret/bytes.js";
import type { Shape } from "../interpret/shape.js";
import { Struct } from "../interpret/struct.js";
import type { Program } from "../model/program.js";
import type { ValueFormat } from "../model/record.js";
import { moduleOf } from "../model/type.js";
import { isBytesLayer } from "../runtime/bytes-layer.js";
import { NO_LAYER, type Frame, type Layer } from "../runtime/frame.js";
import { escapeControls } from "./escape.js";
import { bytesOf, Members } from "./members.js";
import type { Palette } from "./palette.js";
import { Style } from "./style.js";
import { literalOf, type Literal } from "./literals.js";
import type { TextBuffer } from "./text-buffer.js";
import type { TimeColumn } from "./times.js";
import { writeBytes, writeValue } from "./values.js";

const SPACE = 0x20;
const ADDRESS_WIDTH = 12;
/** Of an info column that no spec wrote: how many fields it names, and the most bytes that it shows of one. */
const SKETCHED_FIELDS = 8;
const SKETCHED_BYTES = 16;
const MOST_MESSAGES = 8;
const ARROW = literalOf(" → ");
const NO_ARROW = literalOf("   ");
const AND = literalOf(", ");

interface Address {
  readonly index: number;
  readonly style: Style;
  /** Set if it is a record that prints as its bytes. */
  readonly format: ValueFormat | undefined;
}

/** What one message type brings to a summary line. */
class Columns {
  readonly isBytes: boolean;
  readonly protocol: Literal;
  readonly addresses: readonly Address[];

  constructor(program: Program, shape: Shape) {
    const { id, layer, display } = shape.def;
    this.isBytes = isBytesLayer(shape);
    const name = layer?.protocol ?? display?.aliases?.[0]?.toUpperCase() ?? moduleOf(id).replace(/^\w+:/, "");
    this.protocol = literalOf(escapeControls(name));
    this.addresses = [layer?.source, layer?.destination].flatMap((field) => {
      const index = field === undefined ? -1 : shape.indexOf(field);
      if (index < 0) return [];
      const { type, display } = shape.fields[index];
      const style = new Style(program, type, display);
      const format =
        type.kind === "record" ? (style.format ?? program.record(type.id).display?.format) : undefined;
      return { index, style, format };
    });
  }
}

/** The columns of a frame's one line. They are about its topmost message that is not a quotation. */
export class Summary {
  private readonly byShape: (Columns | undefined)[] = [];
  private readonly members: Members;

  constructor(private readonly program: Program) {
    this.members = new Members(program, "layer");
  }

  line(out: TextBuffer, frame: Frame, time: TimeColumn, palette: Palette): void {
    const top = this.top(frame);
    let start = out.length;
    out.integer(frame.number);
    out.alignRight(start, 5);
    out.byte(SPACE);
    time.writeAligned(out, frame);
    out.byte(SPACE);
    start = out.length;
    const addressed = this.addressedLayer(frame, top);
    this.addressOf(out, frame, addressed, 0);
    const hasAddress = out.length > start;
    out.alignRight(start, ADDRESS_WIDTH);
    out.literal(hasAddress ? ARROW : NO_ARROW);
    start = out.length;
    this.addressOf(out, frame, addressed, 1);
    out.repeat(SPACE, Math.max(0, ADDRESS_WIDTH - (out.length - start)) + 1);
    out.literal(palette.protocol);
    this.protocol(out, frame, top);
    out.literal(palette.plain);
    out.byte(SPACE);
    out.integer(frame.length);
    out.byte(SPACE);
    this.info(out, frame, top);
    if (frame.diagnostics.length > 0) writeFlags(out, frame.diagnostics, palette);
    out.byte(0x0a);
  }

  top({ layers, layerCount }: Frame): number {
    let index = layerCount - 1;
    while (index >= 0 && !this.isMessage(layers[index])) index--;
    return index;
  }

  private isMessage({ quoted, shape }: Layer): boolean {
    return !quoted && !this.columns(shape).isBytes;
  }

  /** Side 0 is the source. */
  address(out: TextBuffer, frame: Frame, top: number, side: number): void {
    this.addressOf(out, frame, this.addressedLayer(frame, top), side);
  }

  private addressedLayer({ layers }: Frame, top: number): number {
    let index = top;
    while (index !== NO_LAYER && this.columns(layers[index].shape).addresses.length === 0)
      index = layers[index].below;
    return index;
  }

  private addressOf(out: TextBuffer, frame: Frame, index: number, side: number): void {
    if (index === NO_LAYER) return;
    const layer = frame.layers[index];
    const address = this.columns(layer.shape).addresses[side] as Address | undefined;
    if (address !== undefined && !writeFromTape(out, frame, layer, side, address.format))
      this.addressValue(out, frame, index, address);
  }

  private addressValue(out: TextBuffer, frame: Frame, index: number, address: Address): void {
    const value = frame.engine.fieldOf(frame.layer(index), address.index);
    if (!(value instanceof Struct)) return writeValue(out, value, address.style);
    const text =
      (address.style.format ?? value.shape.def.display?.format) ? undefined : frame.summaryOf(value);
    if (text !== undefined) return out.text(escapeControls(text));
    const bytes = bytesOf(value);
    if (bytes)
      writeBytes(out, bytes.data, bytes.start, bytes.end, this.members.formatOf(value, address.style));
  }

  protocol(out: TextBuffer, frame: Frame, top: number): void {
    if (top === NO_LAYER) out.text("Data");
    else out.literal(this.columns(frame.layers[top].shape).protocol);
  }

  /** The summaries of the messages that carry no other; a segment may hold several. */
  info(out: TextBuffer, frame: Frame, top: number): void {
    const { layers } = frame;
    if (top === NO_LAYER) {
      return out.text(
        frame.link < 0 ? "A record that holds no packet" : `Link type ${frame.link}, not decoded`,
      );
    }
    let count = 0;
    for (let index = 0; index <= top; index++) {
      if (!this.isMessage(layers[index])) continue;
      if (index < top && layers[index + 1].below === index && this.isMessage(layers[index + 1])) continue;
      if (count > 0) out.literal(AND);
      if (count++ === MOST_MESSAGES) return out.text("…");
      const record = frame.layer(index);
      if (!frame.writeSummary(out, record)) this.sketch(out, frame, record);
    }
  }

  /** For a message without a summary of its own: its type and first values. */
  private sketch(out: TextBuffer, frame: Frame, record: Struct): void {
    out.text(record.shape.def.name.replace(/^[^<]*[.:]/, ""));
    let count = 0;
    for (const member of this.members.of(record.shape)) {
      let value = member.read(frame.engine, record);
      let { format } = member.style;
      if (value instanceof Struct)
        value = (format = this.members.formatOf(value, member.style)) && bytesOf(value);
      if (value === undefined || value === null || Array.isArray(value)) continue;
      if (count++ === SKETCHED_FIELDS) return out.text(" …");
      out.text(` ${member.name}=`);
      const literal = typeof value === "number" ? member.style.literalOf(value) : undefined;
      if (!(value instanceof Bytes)) writeValue(out, literal ?? value, member.style);
      else if (value.length > SKETCHED_BYTES) out.text(`(${value.length} bytes)`);
      else writeBytes(out, value.data, value.start, value.end, format);
    }
  }

  private columns(shape: Shape): Columns {
    return (this.byShape[shape.number] ??= new Columns(this.program, shape));
  }
}

/** Writes an address with no value made, if it lies whole in the frame as it was decoded. */
function writeFromTape(
  out: TextBuffer,
  frame: Frame,
  layer: Layer,
  side: number,
  format: ValueFormat | undefined,
): boolean {
  if (!format) return false;
  const bit = frame.addressStart(layer, side);
  if (bit === ABSENT || frame.tape.edited) return false;
  const { data, origin } = frame.tape.sources[frame.tape.ints[layer.at + SOURCE]];
  const start = origin + (bit >> 3);
  writeBytes(out, data, start, start + (frame.addressBits(layer) >> 3), format);
  return true;
}

/** Each kind of diagnostic once; an error says where it is. */
function writeFlags(out: TextBuffer, diagnostics: readonly Diagnostic[], palette: Palette): void {
  const kinds: string[] = [];
  for (const { level, kind, path } of diagnostics) {
    // A note that a checksum was taken as correct would read here as a wrong one.
    if (kinds.includes(kind) || (level === "note" && kind === "checksum")) continue;
    kinds.push(kind);
    out.byte(SPACE);
    out.literal(palette[level]);
    out.byte(0x5b);
    out.text(level === "error" && path ? `${kind}: ${path}` : kind);
    out.byte(0x5d);
    out.literal(palette.plain);
  }
}
