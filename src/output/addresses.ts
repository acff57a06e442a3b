import { oidText } from "../primitives/oid.js";
import { HEX_PAIRS, type TextBuffer } from "./text-buffer.js";

const COLON = 0x3a;
const DOT = 0x2e;
/** No real arc is longer than a UUID, and an endless one would cost quadratic time. */
const LONGEST_ARC_BITS = 256;

/** Each byte's decimal digits and a dot, in the order of a little-endian store. */
export const DOTTED = new Int32Array(256);
for (let byte = 0; byte < 256; byte++) {
  let word = 0x2e;
  for (let rest = byte; rest > 0 || word === 0x2e; rest = (rest / 10) | 0)
    word = (word << 8) | (0x30 + (rest % 10));
  DOTTED[byte] = word;
}

export function writeIpv4(out: TextBuffer, address: number): void {
  out.reserve(0);
  const { view } = out;
  let at = out.length;
  for (let shift = 24; shift >= 0; shift -= 8) {
    const byte = (address >>> shift) & 0xff;
    view.setInt32(at, DOTTED[byte], true);
    at += byte < 10 ? 2 : byte < 100 ? 3 : 4;
  }
  out.length = at - 1;
}

export function writeIpv4Bytes(out: TextBuffer, data: Uint8Array, start: number): void {
  writeIpv4(out, (data[start] << 24) | (data[start + 1] << 16) | (data[start + 2] << 8) | data[start + 3]);
}

/** RFC 5952, with an embedded IPv4 address in dots, as `inet_ntop` prints it. */
export function writeIpv6(out: TextBuffer, data: Uint8Array, start: number): void {
  let gapStart = -1;
  let gapLength = 1;
  for (let group = 0, run = 0; group < 8; group++) {
    run = (data[start + 2 * group] | data[start + 2 * group + 1]) === 0 ? run + 1 : 0;
    if (run > gapLength) {
      gapLength = run;
      gapStart = group - run + 1;
    }
  }
  const embedsIpv4 =
    gapStart === 0 &&
    (gapLength === 6 || (gapLength === 5 && (data[start + 10] & data[start + 11]) === 0xff));
  for (let group = 0; group < 8; group++) {
    if (group === gapStart) {
      out.byte(COLON);
      group += gapLength - 1;
      if (group === 7) out.byte(COLON);
      continue;
    }
    if (group > 0) out.byte(COLON);
    if (group === 6 && embedsIpv4) return writeIpv4Bytes(out, data, start + 12);
    out.hex((data[start + 2 * group] << 8) | data[start + 2 * group + 1], 1);
  }
}

/** Hex with colons, as a MAC address prints. */
export function writeOctets(out: TextBuffer, data: Uint8Array, start: number, end: number): void {
  if (start === end) return;
  out.reserve((end - start) * 3);
  const { view } = out;
  let at = out.length;
  for (; start < end; start++, at += 3) view.setInt32(at, HEX_PAIRS[data[start]] | (COLON << 16), true);
  out.length = at - 1;
}

/** In dots, or in hex if an arc is absurdly long. */
export function writeOid(out: TextBuffer, data: Uint8Array, start: number, end: number): void {
  if (writeShortArcs(out, data, start, end)) return;
  const text = oidText(data, start, end, LONGEST_ARC_BITS);
  if (text === undefined) out.hexBytes(data, start, end);
  else out.text(text);
}

/** Writes nothing and gives false unless each arc has at most four bytes, and the first is a small one. */
function writeShortArcs(out: TextBuffer, data: Uint8Array, start: number, end: number): boolean {
  if (start === end || data[start] >= 0x80) return false;
  const mark = out.length;
  const root = Math.min(2, (data[start] / 40) | 0);
  out.byte(0x30 + root);
  out.byte(DOT);
  out.integer(data[start] - 40 * root);
  for (let at = start + 1, arc = 0; at < end; at++) {
    if (arc >= 1 << 21) {
      out.length = mark;
      return false;
    }
    arc = (arc << 7) | (data[at] & 0x7f);
    if (data[at] >= 0x80) continue;
    out.byte(DOT);
    out.integer(arc);
    arc = 0;
  }
  return true;
}
