import type { Diagnostic } from "../decode/diagnostic.js";
import { sourceOf } from "../decode/places.js";
import { FRAME_LABEL, SOURCE } from "../decode/tape.js";
import type { Source } from "../interpret/bytes.js";
import type { Shape } from "../interpret/shape.js";
import { isBytesLayer } from "../runtime/bytes-layer.js";
import type { Frame } from "../runtime/frame.js";
import { writeHexDump } from "./hex-dump.js";
import { placeOfLayer } from "./layer-place.js";
import { literalOf, type Literal } from "./literals.js";
import type { Members } from "./members.js";
import type { Palette } from "./palette.js";
import { writeAbout } from "./record-texts.js";
import { TextBuffer } from "./text-buffer.js";
import { calendarTime, writeEpoch, writeSinceFirst } from "./times.js";
import { TreeRecords } from "./tree-records.js";
import { writeFraction } from "./values.js";

const NEWLINE = 0x0a;
const MOST_FRAMES = 12;
const YEAR_10000 = 253_402_300_800;
const [FRAME, COLON, ON_WIRE, CAPTURED, UTC, SINCE, AFTER_FIRST, LINK_TYPE] = [
  "Frame ",
  ": ",
  " bytes on wire, ",
  " bytes captured",
  " UTC (",
  "), ",
  " s after the first frame\n",
  "    Link type: ",
].map((text) => literalOf(text));
const [BUFFER, FROM_FRAMES, COMMA] = ["\n    [", ", from frames ", ", "].map((text) => literalOf(text));

/** Every layer and field of a frame as indented lines. */
export class TreeWriter {
  private readonly records: TreeRecords;
  /** By shape number. */
  private readonly titles: (Literal | undefined)[] = [];
  private minute = NaN;
  /** The start of the line with the time, which changes once a minute. */
  private readonly minuteText = new TextBuffer();

  constructor(
    members: Members,
    private readonly palette: Palette,
  ) {
    this.records = new TreeRecords(members);
  }

  frame(out: TextBuffer, frame: Frame): void {
    this.heading(out, frame);
    for (let index = 0; index < frame.layerCount; index++) this.layer(out, frame, index);
    const { diagnostics } = frame;
    for (let index = 0; index < diagnostics.length; index++) this.diagnostic(out, diagnostics[index]);
  }

  private diagnostic(
    out: TextBuffer,
    { level, kind, path, bitOffset, message, spec, buffer }: Diagnostic,
  ): void {
    const offset = bitOffset % 8 === 0 ? `byte ${bitOffset / 8}` : `bit ${bitOffset}`;
    out.literal(this.palette[level]);
    out.text(
      `${level}: ${kind}: ${path} at ${offset}${buffer ? ` of ${buffer}` : ""}: ${message}${spec ? ` (${spec})` : ""}`,
    );
    out.literal(this.palette.plain);
    out.byte(NEWLINE);
  }

  private heading(out: TextBuffer, frame: Frame): void {
    out.literal(this.palette.heading);
    out.literal(FRAME);
    out.integer(frame.number);
    out.literal(COLON);
    out.integer(frame.length);
    out.literal(ON_WIRE);
    out.integer(frame.captured);
    out.literal(CAPTURED);
    out.literal(this.palette.plain);
    out.byte(NEWLINE);
    if (frame.hasTime) {
      this.writeSecond(out, frame.seconds);
      writeFraction(out, frame.nanoseconds, 9);
      out.literal(UTC);
      writeEpoch(out, frame, 9);
      out.literal(SINCE);
      writeSinceFirst(out, frame, 9);
      out.literal(AFTER_FIRST);
    }
    out.literal(LINK_TYPE);
    out.integer(frame.link);
    out.byte(NEWLINE);
    if (frame.interfaceId >= 0)
      line(
        out,
        `    Interface: ${frame.interfaceId}${frame.interfaceName ? ` (${frame.interfaceName})` : ""}`,
      );
    for (const comment of frame.extras?.comments ?? []) line(out, `    Comment: ${comment}`);
  }

  private writeSecond(out: TextBuffer, seconds: number): void {
    if (seconds < 0 || seconds >= YEAR_10000) return out.text(`    Time: ${calendarTime(seconds, true)}`);
    const { minuteText } = this;
    const minute = Math.floor(seconds / 60);
    if (minute !== this.minute) {
      minuteText.length = 0;
      minuteText.text(`    Time: ${calendarTime((this.minute = minute) * 60, true).slice(0, -2)}`);
    }
    out.append(minuteText);
    out.digits((seconds - minute * 60) | 0, 2);
  }

  private layer(out: TextBuffer, frame: Frame, index: number): void {
    const { shape, record, at } = frame.layers[index];
    out.literal(this.titles[shape.number] ?? this.title(out, shape));
    if (shape.toText !== undefined) {
      if (record === null && !frame.tape.edited) this.records.texts.write(out, frame, frame.tape, at);
      else writeAbout(out, frame, frame.layer(index));
    } else if (isBytesLayer(shape)) {
      const { length, table, key } = placeOfLayer(frame, index);
      out.text(`: ${length} bytes${table ? `, ${table} ${key}` : ""}`);
    }
    if (record !== null || frame.tape.ints[at + SOURCE] !== 0) writeBufferLine(out, frame, index);
    this.records.layer(out, frame, index);
    out.byte(NEWLINE);
  }

  private title(out: TextBuffer, { def, number }: Shape): Literal {
    const start = out.length;
    out.literal(this.palette.heading);
    out.text(def.layer?.title ?? def.name);
    out.literal(this.palette.plain);
    return (this.titles[number] = literalOf(out.takeString(start)));
  }
}

function writeBufferLine(out: TextBuffer, frame: Frame, index: number): void {
  const source = sourceOf(frame.layer(index));
  if (source === undefined || source.label === FRAME_LABEL) return;
  const { label, frames } = source;
  out.literal(BUFFER);
  out.text(label);
  if (frames !== undefined) {
    out.literal(FROM_FRAMES);
    for (let each = 0; each < frames.length && each < MOST_FRAMES; each++) {
      if (each > 0) out.literal(COMMA);
      out.integer(frames[each]);
    }
    if (frames.length > MOST_FRAMES) out.text(`, … ${frames.at(-1)}`);
  }
  out.byte(0x5d);
}

function line(out: TextBuffer, text: string): void {
  out.text(text);
  out.byte(NEWLINE);
}

/** The frame's bytes, and then each other buffer that a layer lies in. */
export function writeBuffers(out: TextBuffer, frame: Frame): void {
  const sources = new Set<Source>([frame.tape.sources[0]]);
  for (let index = 0; index < frame.layerCount; index++)
    sources.add(sourceOf(frame.layer(index)) ?? frame.tape.sources[0]);
  for (const { label, data, origin, length } of sources) {
    if (sources.size > 1) line(out, `${label[0].toUpperCase()}${label.slice(1)} (${length} bytes):`);
    writeHexDump(out, data, origin, origin + length);
  }
}
