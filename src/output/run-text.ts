import { readUnsigned } from "../decode/bits.js";
import type { Tape } from "../decode/tape.js";
import type { Frame } from "../runtime/frame.js";
import { DOTTED } from "./addresses.js";
import { NUMBER, OCTETS, type FixedMember } from "./fixed-members.js";
import { literalOf, NO_LITERAL, pool, type Literal } from "./literals.js";
import { DECIMAL_PAIRS, HEX_PAIRS, IS_LITTLE_ENDIAN, type TextBuffer } from "./text-buffer.js";
import { DETAIL_SHIFT, HEAD, LEAD, Op, OPERATION, PLACE, SIZE, STEP, textIn, type Script } from "./script.js";

/** Fixed text, or a value that starts so many bits into the run. */
export type Piece = string | { readonly fixed: FixedMember; readonly bit: number };

/** How one format spells the values in a run. */
export interface Spelling {
  /** What stands on both sides of an address. */
  readonly quote: string;
  readonly showsHex: boolean;
  /** Writes any value, which starts at this bit of the source. False if it may not come out the same next time. */
  leaf(out: TextBuffer, frame: Frame, fixed: FixedMember, tape: Tape, source: number, bit: number): boolean;
}

const COLON = 0x3a;
const MAC_BYTES = 6;

/** What the general way writes in place of one step. */
interface Detail {
  /** Its fixed text; those of a `Byte` are among its pieces. */
  readonly lead: Literal;
  readonly pieces: Piece[];
  readonly fixed: FixedMember;
  /** The bits that decide its text. */
  readonly bit: number;
  readonly bits: number;
}

/** The text of consecutive fixed-size members, in as few copies as it can be made with. */
export class RunTexts {
  private readonly details: Detail[] = [];

  constructor(
    private readonly script: Script,
    private readonly spelling: Spelling,
  ) {}

  /** Adds the steps of one run to the script. */
  add(pieces: readonly Piece[]): void {
    const { script, details, spelling } = this;
    let text = "";
    let lastByte = -1;
    for (const piece of pieces) {
      if (typeof piece === "string") {
        text += piece;
        continue;
      }
      const { fixed } = piece;
      const op = operationFor(fixed, piece.bit, spelling);
      const [bit, bits] = op === Op.Byte ? [piece.bit & ~7, 8] : [piece.bit, fixed.bits];
      const quote = op === Op.Ipv4 || op === Op.Mac ? spelling.quote : "";
      if (op !== Op.Byte || lastByte !== bit >> 3) {
        const lead = literalOf(op === Op.Byte ? "" : text + (op === Op.Hex ? "0x" : quote));
        const size = op <= Op.Hex ? cutOf(bit, bits, fixed.member.style.hexDigits) : 0;
        script.add(op, details.length, op <= Op.Named ? script.newTable() : lead, bit >> 3, size);
        details.push({ lead, pieces: [], fixed, bit, bits });
      }
      details[details.length - 1].pieces.push(...(op === Op.Byte ? [text, piece] : [piece]));
      lastByte = op === Op.Byte ? bit >> 3 : -1;
      text = quote;
    }
    if (text !== "") script.add(Op.Text, 0, literalOf(text));
  }

  /** Writes the run that starts at this byte of the source, by the steps from `first` on. */
  write(out: TextBuffer, frame: Frame, tape: Tape, source: number, start: number, first: number): void {
    const { script } = this;
    const { data, origin } = tape.sources[source];
    for (let step = first; ;) {
      step = sprint(script, step, out, data, origin + start);
      if ((script.words[step + HEAD] & OPERATION) >= Op.Run) return;
      step = this.resolve(step, out, frame, tape, source, start * 8);
    }
  }

  /** Does what a sprint stopped for, and returns the step to go on with. */
  private resolve(
    step: number,
    out: TextBuffer,
    frame: Frame,
    tape: Tape,
    source: number,
    start: number,
  ): number {
    const { words } = this.script;
    const op = words[step + HEAD] & OPERATION;
    if (op > Op.Named && op !== Op.Leaf) {
      out.reserve(pool.words[words[step + LEAD]]);
      return step;
    }
    const { lead, pieces, fixed, bit, bits } = this.details[words[step + HEAD] >> DETAIL_SHIFT];
    const mark = out.length;
    let isSteady = op !== Op.Leaf;
    out.literal(lead);
    for (const piece of pieces) {
      if (typeof piece === "string") out.literal(literalOf(piece));
      else
        isSteady = this.spelling.leaf(out, frame, piece.fixed, tape, source, start + piece.bit) && isSteady;
    }
    if (isSteady) {
      const { data, origin } = tape.sources[source];
      const key = readUnsigned(data, origin, start + bit, bits);
      if (op === Op.Byte || fixed.member.style.literalOf(key) !== undefined)
        this.script.remember(words[step + LEAD], key | 0, out, mark);
    }
    return step + STEP;
  }
}

/** A byte each: how far to shift a number's bytes up in 32 bits and then down, how many they are, and its hex digits. */
function cutOf(bit: number, bits: number, digits: number): number {
  const bytes = ((bit & 7) + bits + 7) >> 3;
  return (32 - 8 * bytes + (bit & 7)) | ((32 - bits) << 8) | (bytes << 16) | (digits << 24);
}

/**
 * Writes steps until one needs a call or more room, and returns that one. A value is short enough for the
 * buffer's slack.
 */
function sprint(
  { words: steps, tables }: Script,
  first: number,
  out: TextBuffer,
  data: Uint8Array,
  origin: number,
): number {
  const { view, capacity } = out;
  const { words } = pool;
  let at = out.length | 0;
  let step = first | 0;
  for (; ; step = (step + STEP) | 0) {
    const op = steps[step] & OPERATION;
    if (op >= Op.Leaf) break;
    let lead = steps[(step + LEAD) | 0];
    let from = (origin + steps[(step + PLACE) | 0]) | 0;
    let value = data[from];
    if (op === Op.Byte) lead = tables[(lead + (value << 1) + 1) | 0];
    else if (op <= Op.Hex) {
      const cut = steps[(step + SIZE) | 0];
      value = (value << 8) | data[(from + 1) | 0];
      if ((cut & 0xff0000) > 0x20000) value = (value << 8) | data[(from + 2) | 0];
      if ((cut & 0xff0000) > 0x30000) value = (value << 8) | data[(from + 3) | 0];
      value = ((value << cut) >>> (cut >> 8)) | 0;
      if (op === Op.Named) lead = textIn(tables, lead, value);
    }
    const end = (at + (words[lead] | 0)) | 0;
    if (lead === NO_LITERAL || end > capacity) break;
    do {
      view.setFloat64(at, words[(lead + 1) | 0], IS_LITTLE_ENDIAN);
      view.setFloat64((at + 8) | 0, words[(lead = (lead + 2) | 0)], IS_LITTLE_ENDIAN);
    } while ((at = (at + 16) | 0) < end);
    at = end;
    if (op < Op.Decimal) continue;
    if (op === Op.Decimal) {
      // As `TextBuffer.integer` does it, in groups of four digits.
      const high = ((value >>> 0) / 1e4) | 0;
      const top = (high / 1e4) | 0;
      let group = top > 0 ? top : high > 0 ? high : value;
      let zeros = ((group - 1000) >>> 31) + ((group - 100) >>> 31) + ((group - 10) >>> 31);
      for (let more = top > 0 ? 2 : high > 0 ? 1 : 0; ; more--) {
        const pair = (group / 100) | 0;
        const word = DECIMAL_PAIRS[pair] | (DECIMAL_PAIRS[(group - Math.imul(pair, 100)) | 0] << 16);
        view.setInt32(at, (word >>> (zeros << 3)) | 0, true);
        at = (at + 4 - zeros) | 0;
        if (more === 0) break;
        zeros = 0;
        group = more === 2 ? (high - Math.imul(top, 1e4)) | 0 : (value - Math.imul(high, 1e4)) | 0;
      }
    } else if (op === Op.Hex) {
      for (let shift = ((steps[(step + SIZE) | 0] >> 24) << 2) - 8; shift >= 0; shift -= 8, at = (at + 2) | 0)
        view.setUint16(at, HEX_PAIRS[(value >>> shift) & 0xff], true);
    } else if (op === Op.Ipv4) {
      for (const last = (from + 4) | 0; from < last; from++) {
        const byte = data[from];
        view.setInt32(at, DOTTED[byte], true);
        at = (at + 4 - ((byte - 100) >>> 31) - ((byte - 10) >>> 31)) | 0;
      }
      at--;
    } else if (op === Op.Mac) {
      for (const last = (from + MAC_BYTES) | 0; from < last; from++, at = (at + 3) | 0)
        view.setInt32(at, HEX_PAIRS[data[from]] | (COLON << 16), true);
      at--;
    }
  }
  out.length = at;
  return step;
}

function operationFor(
  { kind, bits, format, member: { style } }: FixedMember,
  bit: number,
  spelling: Spelling,
): Op {
  if ((bit & 7) + bits <= 8) return Op.Byte;
  if (kind === OCTETS && format === "ipv4" && bits === 32) return Op.Ipv4;
  if (kind === OCTETS && format === "mac" && bits === 8 * MAC_BYTES) return Op.Mac;
  if (kind !== NUMBER || (bit & 7) + bits > 32 || style.isWide) return Op.Leaf;
  if (style.hasLiterals) return Op.Named;
  if (style.format === null || (style.format === "hex" && !spelling.showsHex)) return Op.Decimal;
  const { hexDigits } = style;
  return style.format === "hex" && hexDigits % 2 === 0 && hexDigits <= 8 && bits <= 4 * hexDigits
    ? Op.Hex
    : Op.Leaf;
}
