import { decidingBits } from "../decode/deciding-bits.js";
import type { Layout } from "../decode/layout.js";
import { OK, SHAPE, STATE, type Tape } from "../decode/tape.js";
import type { Struct } from "../interpret/struct.js";
import type { Frame } from "../runtime/frame.js";
import { literalOf, NO_LITERAL } from "./literals.js";
import { textIn, withRoom, type Script } from "./script.js";
import type { TextBuffer } from "./text-buffer.js";

const COLON = literalOf(": ");
/** More bits than these are hardly a choice among names. */
const MOST_DECIDING_BITS = 16;

/** Four numbers for each shape: how its text comes about, and the bits that decide it. */
const HOW = 0;
const CELL = 1;
const OFFSET = 2;
const WIDTH = 3;
const ROW = 4;
/** Any other `HOW` is the complement of a table. */
const UNKNOWN = 0;
const NO_TEXT = 1;
const EACH_TIME = 2;

/** Writes what `ToString` says of records on a tape. A text that a few bits decide is made once for each value. */
export class RecordTexts {
  private rows: Int32Array = new Int32Array(0);

  constructor(private readonly script: Script) {}

  write(out: TextBuffer, frame: Frame, tape: Tape, at: number): void {
    const shape = tape.ints[at + SHAPE];
    const row = shape * ROW;
    if (row >= this.rows.length || this.rows[row + HOW] === UNKNOWN) this.describe(tape.layouts[shape]);
    const { rows } = this;
    const how = rows[row + HOW];
    if (how === NO_TEXT) return;
    let key = -1;
    if (how !== EACH_TIME && tape.ints[at + STATE] === OK) {
      const width = rows[row + WIDTH];
      key = width === 0 ? 0 : tape.bitsAt(at, rows[row + CELL], rows[row + OFFSET], width);
    }
    const text = key < 0 ? NO_LITERAL : textIn(this.script.tables, ~how, key);
    if (text !== NO_LITERAL) return out.literal(text);
    const start = out.length;
    if (writeAbout(out, frame, tape.view(at)) && key >= 0) this.script.remember(~how, key, out, start);
  }

  private describe(layout: Layout): void {
    const { toText, number } = layout.shape;
    const bits = toText === undefined ? null : decidingBits(layout, toText);
    const row =
      bits === null || bits.width > MOST_DECIDING_BITS
        ? [toText === undefined ? NO_TEXT : EACH_TIME]
        : [~this.script.newTable(), bits.cell, bits.offset, bits.width];
    (this.rows = withRoom(this.rows, (number + 1) * ROW)).set(row, number * ROW);
  }
}

/** Writes a record's own text after a colon, and says whether it has any. */
export function writeAbout(out: TextBuffer, frame: Frame, record: Struct): boolean {
  const start = out.length;
  out.literal(COLON);
  if (frame.writeSummary(out, record)) return true;
  out.length = start;
  return false;
}
