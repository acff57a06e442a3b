import { escapeControls, escapeInJson } from "./escape.js";
import { literalOf, pool, type Literal } from "./literals.js";

/** Room past what was reserved, so that a literal or a number may be stored in whole words. */
const SLACK = 64;
const ZERO = 0x30;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
/** Arrows, other symbols and East Asian scripts: three bytes each, and none needs an escape. */
const FIRST_SYMBOL = 0x2070;
const LAST_SYMBOL = 0xd7ff;

export const IS_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
/*
 * The engine has a dozen kinds of string, and looks up `length` and `charCodeAt` slowly where it has met many.
 * A template makes it sure of a string, and a method that is at hand needs no look-up.
 */
const { charCodeAt } = String.prototype;
const encoder = new TextEncoder();
let decoder: TextDecoder | undefined;

export function decodeUtf8(data: Uint8Array, start: number, end: number): string {
  return (decoder ??= new TextDecoder("utf-8", { ignoreBOM: true })).decode(data.subarray(start, end));
}

/** Two characters each, in the order of a little-endian store. */
export const DECIMAL_PAIRS = new Uint16Array(100);
export const HEX_PAIRS = new Uint16Array(256);
const HEX_DIGITS = encoder.encode("0123456789abcdef");
for (let n = 0; n < 100; n++) DECIMAL_PAIRS[n] = (ZERO + ((n / 10) | 0)) | ((ZERO + (n % 10)) << 8);
for (let n = 0; n < 256; n++) HEX_PAIRS[n] = HEX_DIGITS[n >> 4] | (HEX_DIGITS[n & 15] << 8);

/** From this many bytes on, it pays to read them through a view. */
const MANY_BYTES = 128;
let viewed: Uint8Array | null = null;
let lastView = new DataView<ArrayBufferLike>(new ArrayBuffer(0));

function viewOf(data: Uint8Array): DataView {
  if (data !== viewed) lastView = new DataView(data.buffer, data.byteOffset, data.length);
  viewed = data;
  return lastView;
}

/** UTF-8 output, formatted in place. Its owner takes `data[0..length)` and sets `length` back. */
export class TextBuffer {
  data: Uint8Array;
  view: DataView;
  length = 0;
  /** Without the slack. */
  capacity: number;

  constructor(capacity = 256) {
    this.capacity = capacity;
    this.data = new Uint8Array(capacity + SLACK);
    this.view = new DataView(this.data.buffer);
  }

  /** Makes room for `count` bytes and the slack. `data` and `view` may change. */
  reserve(count: number): void {
    if (this.length + count > this.capacity) this.grow(count);
  }

  byte(code: number): void {
    this.reserve(0);
    this.data[this.length++] = code;
  }

  repeat(code: number, count: number): void {
    this.reserve(count);
    const { data } = this;
    let at = this.length;
    for (const end = at + count; at < end; at++) data[at] = code;
    this.length = at;
  }

  literal(literal: Literal): void {
    const { words } = pool;
    const start = this.length;
    const end = (start + words[literal]) | 0;
    if (end > this.capacity) this.grow(end - start);
    const { view } = this;
    let at = start;
    do view.setFloat64(at, words[(literal = (literal + 1) | 0)], IS_LITTLE_ENDIAN);
    while ((at = (at + 8) | 0) < end);
    this.length = end;
  }

  literalOf(text: string): Literal {
    return literalOf(escapeControls(text));
  }

  bytes(source: Uint8Array, start: number, end: number): void {
    this.reserve(end - start);
    this.data.set(source.subarray(start, end), this.length);
    this.length += end - start;
  }

  /** The text of another buffer, which is short. */
  append({ view: source, length }: TextBuffer): void {
    this.reserve(length);
    const { view, length: start } = this;
    for (let at = 0; at < length; at += 4) view.setInt32(start + at, source.getInt32(at, true), true);
    this.length = start + length;
  }

  /** Text that is known to be safe. */
  raw(text: string): void {
    this.reserve(text.length * 3);
    this.length += encoder.encodeInto(text, this.data.subarray(this.length)).written;
  }

  /** Text from a packet or a spec, with its control characters escaped. */
  text(given: string): void {
    const text = `${given}`;
    this.reserve(text.length * 3);
    const { data } = this;
    let at = this.length;
    for (let index = 0; index < text.length; index++) {
      const code = charCodeAt.call(text, index);
      if (code >= 0x20 && code < 0x7f) data[at++] = code;
      else if (code >= FIRST_SYMBOL && code <= LAST_SYMBOL) {
        data[at++] = 0xe0 | (code >> 12);
        data[at++] = 0x80 | ((code >> 6) & 0x3f);
        data[at++] = 0x80 | (code & 0x3f);
      } else {
        this.length = at;
        return this.raw(escapeControls(text.slice(index)));
      }
    }
    this.length = at;
  }

  jsonString(given: string): void {
    const text = `${given}`;
    this.reserve(text.length);
    const { data } = this;
    let at = this.length;
    data[at++] = QUOTE;
    for (let index = 0; index < text.length; index++) {
      const code = charCodeAt.call(text, index);
      if (code < 0x20 || code > 0x7e || code === QUOTE || code === BACKSLASH)
        return this.raw(escapeInJson(JSON.stringify(text)));
      data[at++] = code;
    }
    data[at++] = QUOTE;
    this.length = at;
  }

  /** A safe integer. */
  integer(value: number): void {
    if (value >= 0 && value < 1e4) this.shortInteger(value | 0);
    else this.longInteger(value);
  }

  private shortInteger(value: number): void {
    this.reserve(0);
    const high = (value / 100) | 0;
    const word = DECIMAL_PAIRS[high] | (DECIMAL_PAIRS[value - high * 100] << 16);
    // Each sign bit says that the value lies below a power of ten, and so has one more zero in front.
    const zeros = ((value - 1000) >>> 31) + ((value - 100) >>> 31) + ((value - 10) >>> 31);
    this.view.setInt32(this.length, word >>> (zeros << 3), true);
    this.length = (this.length + 4 - zeros) | 0;
  }

  private longInteger(value: number): void {
    if (value < 0) {
      this.byte(0x2d);
      return this.integer(-value);
    }
    if (value > 0xffffffff) {
      const low = value % 1e8;
      this.integer((value - low) / 1e8);
      return this.digits(low | 0, 8);
    }
    const high = ((value >>> 0) / 1e4) | 0;
    const top = (high / 1e4) | 0;
    this.shortInteger(top > 0 ? top : high);
    if (top > 0) this.fourDigits(high - top * 1e4);
    this.fourDigits((value - high * 1e4) | 0);
  }

  /** Only just after room has been reserved. */
  private fourDigits(value: number): void {
    const high = (value / 100) | 0;
    this.view.setInt32(this.length, DECIMAL_PAIRS[high] | (DECIMAL_PAIRS[value - high * 100] << 16), true);
    this.length = (this.length + 4) | 0;
  }

  /** Exactly `count` digits of a value below 2^31. */
  digits(value: number, count: number): void {
    this.reserve(0);
    const { view } = this;
    const start = this.length;
    let at = (this.length = start + count);
    while (at - start >= 2) {
      const rest = (value / 100) | 0;
      view.setUint16((at -= 2), DECIMAL_PAIRS[value - rest * 100], true);
      value = rest;
    }
    if (at > start) view.setUint8(start, ZERO + value);
  }

  /** At least `least` hex digits of a safe integer that is not negative. */
  hex(value: number, least: number): void {
    if (value > 0xffffffff) {
      this.hex(Math.floor(value / 2 ** 32), least - 8);
      least = 8;
    }
    let rest = value >>> 0;
    const count = Math.max(least, 1, (35 - Math.clz32(rest)) >> 2);
    this.reserve(count);
    const { data } = this;
    const start = this.length;
    for (let at = (this.length = start + count) - 1; at >= start; at--, rest >>>= 4)
      data[at] = HEX_DIGITS[rest & 15];
  }

  hexBytes(source: Uint8Array, start: number, end: number): void {
    this.reserve((end - start) * 2);
    const { view } = this;
    let at = this.length;
    let from = start | 0;
    if (end - start >= MANY_BYTES) {
      const input = viewOf(source);
      for (const last = (end - 8) | 0; from <= last; from = (from + 8) | 0, at = (at + 16) | 0) {
        const low = input.getInt32(from, true);
        const high = input.getInt32((from + 4) | 0, true);
        view.setInt32(at, HEX_PAIRS[low & 0xff] | (HEX_PAIRS[(low >> 8) & 0xff] << 16), true);
        view.setInt32((at + 4) | 0, HEX_PAIRS[(low >> 16) & 0xff] | (HEX_PAIRS[low >>> 24] << 16), true);
        view.setInt32((at + 8) | 0, HEX_PAIRS[high & 0xff] | (HEX_PAIRS[(high >> 8) & 0xff] << 16), true);
        view.setInt32((at + 12) | 0, HEX_PAIRS[(high >> 16) & 0xff] | (HEX_PAIRS[high >>> 24] << 16), true);
      }
    }
    for (const last = (end - 2) | 0; from <= last; from = (from + 2) | 0, at = (at + 4) | 0)
      view.setInt32(at, HEX_PAIRS[source[from]] | (HEX_PAIRS[source[(from + 1) | 0]] << 16), true);
    if (from < end) view.setUint16(at, HEX_PAIRS[source[from]], true);
    this.length = (this.length + 2 * (end - start)) | 0;
  }

  /** Pads what was written since `start` with spaces on its left, up to `width` bytes. */
  alignRight(start: number, width: number): void {
    const padding = width - (this.length - start);
    if (padding <= 0) return;
    this.reserve(padding);
    const { data } = this;
    for (let at = this.length - 1; at >= start; at--) data[at + padding] = data[at];
    for (let at = start; at < start + padding; at++) data[at] = 0x20;
    this.length += padding;
  }

  /** Removes what was written since `start`, and returns it. */
  takeString(start = 0): string {
    const text = decodeUtf8(this.data, start, this.length);
    this.length = start;
    return text;
  }

  private grow(count: number): void {
    const old = this.data;
    this.capacity = Math.max(this.length + count, this.capacity * 2);
    this.data = new Uint8Array(this.capacity + SLACK);
    this.data.set(old.subarray(0, this.length));
    this.view = new DataView(this.data.buffer);
  }
}
