import type { Bytes } from "../interpret/bytes.js";
import type { Value } from "../interpret/value.js";
import { readUnsigned } from "./bits.js";
import { NodeKind, take, wireNode, type FixedReader, type WireNode } from "./node.js";
import { LINK, SOURCE, START, END, type Tape } from "./tape.js";

/** Bytes or text: the rest of the region, or what comes before a terminator. LINK is where the value ends. */
export function octetsNode(
  terminatorHex: string | undefined,
  terminatorOptional: boolean,
  unitBytes: number,
  convert: ((bytes: Bytes) => Value) | null,
): WireNode {
  const valueOf: FixedReader = convert
    ? (tape, source, start, end) => convert(tape.bytes(source, start, end))
    : (tape, source, start, end) => tape.bytes(source, start, end);
  if (!terminatorHex) {
    return wireNode(
      NodeKind.Other,
      (tape, _at, cell) => (tape.waiting ? tape.short(Infinity) : take(tape, cell, tape.limit)),
      (tape, at, cell) =>
        valueOf(tape, tape.ints[at + SOURCE], tape.ints[cell + START], tape.ints[cell + END]),
      valueOf,
    );
  }
  const terminator = Uint8Array.from(terminatorHex.match(/../g) ?? [], (digits) => parseInt(digits, 16));
  const terminatorBits = terminator.length * 8;
  return wireNode(
    NodeKind.Terminated,
    (tape, _at, cell) => {
      const { position, limit } = tape;
      tape.spoilTrace();
      const checkpoint = tape.checkpoints === null ? undefined : tape.checkpoint(terminator, position);
      const found = find(
        tape.data,
        tape.origin,
        checkpoint?.position ?? position,
        limit,
        terminator,
        unitBytes,
      );
      if (found < 0 && (tape.waiting || !terminatorOptional)) {
        if (tape.waiting) remember(tape, terminator, unitBytes);
        return tape.short(limit + 8);
      }
      tape.ints[cell + LINK] = found < 0 ? limit : found;
      return take(tape, cell, found < 0 ? limit : found + terminatorBits);
    },
    (tape, at, cell) =>
      valueOf(tape, tape.ints[at + SOURCE], tape.ints[cell + START], tape.ints[cell + LINK]),
    (tape, index, start, end) => {
      const { data, origin } = tape.sources[index];
      const found = find(data, origin, start, end, terminator, unitBytes);
      return valueOf(tape, index, start, found < 0 ? end : found);
    },
  );
}

/** Notes how far the search came, so that the next segment does not start it again. */
function remember(tape: Tape, terminator: Uint8Array, unitBytes: number): void {
  const searched = Math.max(0, ((tape.limit - tape.position) >> 3) - terminator.length);
  const position = tape.position + (searched - (searched % unitBytes)) * 8;
  const known = tape.checkpoint(terminator, tape.position);
  if (known) known.position = position;
  else tape.checkpoints?.push({ owner: terminator, start: tape.position, position, count: 0 });
}

function find(
  data: Uint8Array,
  origin: number,
  from: number,
  limit: number,
  wanted: Uint8Array,
  step: number,
): number {
  const last = limit - wanted.length * 8;
  const aligned = (from & 7) === 0;
  const first = wanted[0];
  if (aligned && step === 1 && wanted.length === 1) {
    const end = (origin + (limit >> 3)) | 0;
    let at = (origin + (from >> 3)) | 0;
    while (at < end && data[at] !== first) at++;
    return at < end ? (at - origin) << 3 : -1;
  }
  for (let bit = from; bit <= last; bit += step * 8) {
    if (aligned && data[origin + (bit >> 3)] !== first) continue;
    let matched = 0;
    while (matched < wanted.length && readUnsigned(data, origin, bit + matched * 8, 8) === wanted[matched])
      matched++;
    if (matched === wanted.length) return bit;
  }
  return -1;
}
