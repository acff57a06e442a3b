import { decodeBase64, encodeBase64 } from "./base64.js";

/** `base64` is bytes whose text is their Base64 form. */
export type TextCodec = "ascii" | "latin1" | "utf8" | "utf16le" | "utf16be" | "utf32le" | "utf7" | "base64";

const REPLACEMENT = 0xfffd;
/** Below this, building a string by hand beats calling a `TextDecoder`. */
const SHORT = 48;
/** The most arguments passed to one call. */
const CHUNK = 8192;

let utf8Decoder: TextDecoder | undefined;

/** What is not valid in the encoding becomes U+FFFD. */
export function decodeText(data: Uint8Array, start: number, end: number, codec: TextCodec): string {
  switch (codec) {
    case "ascii":
    case "latin1":
    case "utf8":
      return decodeNarrow(data, start, end, codec);
    case "utf16le":
    case "utf16be":
      return decodeUtf16(data, start, end, codec === "utf16le");
    case "utf32le":
      return decodeUtf32(data, start, end);
    case "utf7":
      return decodeNarrow(data, start, end, "ascii").replace(/\+([A-Za-z0-9+/]*)-?/g, decodeUtf7Run);
    case "base64":
      return encodeBase64(data.subarray(start, end));
  }
}

function decodeNarrow(data: Uint8Array, start: number, end: number, codec: TextCodec): string {
  if (end - start <= SHORT) {
    const units = new Array<number>(end - start);
    let bits = 0;
    for (let at = start; at < end; at++) bits |= units[at - start] = data[at];
    if (bits < 0x80 || codec === "latin1") return String.fromCharCode.apply(null, units);
  }
  const bytes = data.subarray(start, end);
  if (codec === "utf8" || isAscii(bytes))
    return (utf8Decoder ??= new TextDecoder("utf-8", { ignoreBOM: true })).decode(bytes);
  if (codec === "latin1") return fromUnits(bytes);
  const units = new Uint16Array(bytes);
  for (let at = 0; at < units.length; at++) if (units[at] >= 0x80) units[at] = REPLACEMENT;
  return fromUnits(units);
}

function isAscii(bytes: Uint8Array): boolean {
  let bits = 0;
  for (let at = 0; at < bytes.length; at++) bits |= bytes[at];
  return bits < 0x80;
}

function fromUnits(units: Uint8Array | Uint16Array): string {
  let text = "";
  for (let at = 0; at < units.length; at += CHUNK)
    text += String.fromCharCode.apply(null, units.subarray(at, at + CHUNK) as unknown as number[]);
  return text;
}

function decodeUtf16(data: Uint8Array, start: number, end: number, little: boolean): string {
  const units = new Uint16Array((end - start + 1) >> 1).fill(REPLACEMENT);
  for (let at = start, unit = 0; at + 1 < end; at += 2)
    units[unit++] = little ? data[at] | (data[at + 1] << 8) : (data[at] << 8) | data[at + 1];
  return fromUnits(units).replace(/\p{Surrogate}/gu, "\ufffd");
}

function decodeUtf32(data: Uint8Array, start: number, end: number): string {
  let text = "";
  for (let at = start; at < end; at += 4) {
    const point = (data[at] | (data[at + 1] << 8) | (data[at + 2] << 16) | (data[at + 3] << 24)) >>> 0;
    const isValid = at + 4 <= end && point <= 0x10ffff && (point < 0xd800 || point > 0xdfff);
    text += String.fromCodePoint(isValid ? point : REPLACEMENT);
  }
  return text;
}

function decodeUtf7Run(_: string, run: string): string {
  const bytes = decodeBase64(run.length % 4 === 1 ? run.slice(0, -1) : run);
  return run === "" || !bytes ? "+" : decodeUtf16(bytes, 0, bytes.length & ~1, false);
}

/** `undefined` if the encoding cannot hold the text. */
export function encodeText(text: string, codec: TextCodec): Uint8Array | undefined {
  switch (codec) {
    case "ascii":
    case "latin1": {
      const bytes = new Uint8Array(text.length);
      let bits = 0;
      for (let at = 0; at < text.length; at++) bits |= bytes[at] = text.charCodeAt(at);
      return bits < (codec === "ascii" ? 0x80 : 0x100) ? bytes : undefined;
    }
    case "utf8":
      return new TextEncoder().encode(text);
    case "utf16le":
    case "utf16be":
      return encodeUtf16(text, codec === "utf16le");
    case "utf32le": {
      const points = [...text];
      const view = new DataView(new ArrayBuffer(4 * points.length));
      points.forEach((point, at) => view.setUint32(4 * at, point.codePointAt(0) ?? 0, true));
      return new Uint8Array(view.buffer);
    }
    case "utf7":
      return encodeText(text.replace(/\+|[^\w\s'(),./:?+-]+/g, encodeUtf7Run), "ascii");
    case "base64":
      return decodeBase64(text);
  }
}

function encodeUtf16(text: string, little: boolean): Uint8Array {
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let at = 0; at < text.length; at++) view.setUint16(2 * at, text.charCodeAt(at), little);
  return new Uint8Array(view.buffer);
}

function encodeUtf7Run(run: string): string {
  return run === "+" ? "+-" : `+${encodeBase64(encodeUtf16(run, false)).replace(/=+$/, "")}-`;
}
