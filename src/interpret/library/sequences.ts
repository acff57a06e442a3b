import { borrowed } from "../access.js";
import { Bytes } from "../bytes.js";
import { valuesEqual } from "../equality.js";
import { SpecFault } from "../host.js";
import { arrayOf, countOf, isMember } from "../sequences.js";
import type { Value } from "../value.js";
import { lenient, strict, type Library } from "./intrinsic.js";

type Sequence = string | Bytes | Value[];

export function segment<S extends Sequence>(sequence: S, start: number, count = sequence.length - start): S {
  if (start >= 0 && count >= 0 && start + count <= sequence.length)
    return sequence.slice(start, start + count) as S;
  const message = `${Math.max(count, 0)} elements from ${start} are not all inside a value of length ${sequence.length}`;
  throw new SpecFault(message, undefined, sequence instanceof Bytes ? "truncated" : "spec");
}

/** A string sought in bytes stands for its characters as single bytes. */
function standsAt(whole: Sequence, part: Sequence, at: number): boolean {
  const { length } = part;
  if (at < 0 || at + length > whole.length) return false;
  if (typeof whole === "string") return whole.startsWith(part as string, at);
  if (Array.isArray(whole))
    return (part as Value[]).every((each, offset) => valuesEqual(each, whole[at + offset]));
  const { data } = whole;
  const from = whole.start + at;
  if (typeof part === "string") {
    for (let offset = 0; offset < length; offset++)
      if (data[from + offset] !== part.charCodeAt(offset)) return false;
  } else {
    const { data: other, start } = part as Bytes;
    for (let offset = 0; offset < length; offset++)
      if (data[from + offset] !== other[start + offset]) return false;
  }
  return true;
}

export function indexOf(whole: Sequence, part: Sequence, start = 0): number {
  if (start < 0 || start > whole.length) segment(whole, start);
  if (typeof whole === "string") return whole.indexOf(part as string, start);
  const last = whole.length - part.length;
  if (whole instanceof Bytes && part.length > 0) return indexInBytes(whole, part as string | Bytes, start);
  for (let at = start; at <= last; at++) if (standsAt(whole, part, at)) return at;
  return -1;
}

/** A byte that is nowhere in `part` rules out every place that would cover it. */
function indexInBytes(whole: Bytes, part: string | Bytes, from: number): number {
  const { data, start, end } = whole;
  const { length } = part;
  const final = unitAt(part, length - 1);
  // One bit for each value of a byte's lowest five.
  let occurring = 0;
  for (let at = 0; at < length; at++) occurring |= 1 << unitAt(part, at);
  for (let at = start + from + length - 1; at < end;) {
    const byte = data[at];
    if (byte === final && standsAt(whole, part, at - start - length + 1)) return at - start - length + 1;
    at += (occurring >> byte) & 1 ? 1 : length;
  }
  return -1;
}

/** As in C#, the match must end at or before `start`. */
function lastIndexOf(whole: Sequence, part: Sequence, start = whole.length - 1): number {
  let at = Math.min(start + 1, whole.length) - part.length;
  if (whole instanceof Bytes && part.length > 0) {
    const { data, start: base } = whole;
    const first = unitAt(part as string | Bytes, 0);
    for (; at >= 0; at--) if (data[base + at] === first && standsAt(whole, part, at)) return at;
  }
  for (; at >= 0; at--) if (standsAt(whole, part, at)) return at;
  return -1;
}

const unitAt = (text: string | Bytes, at: number): number =>
  typeof text === "string" ? text.charCodeAt(at) : text.data[text.start + at];
const folded = (unit: number): number => (unit >= 0x41 && unit <= 0x5a ? unit | 0x20 : unit);

/** ASCII letters only, as protocols mean it. */
function startsIgnoringCase(whole: string | Bytes, part: string | Bytes): boolean {
  if (whole instanceof Bytes && typeof part === "string") {
    const { data, start, end } = whole;
    if (part.length > end - start) return false;
    for (let at = 0; at < part.length; at++)
      if (folded(data[start + at]) !== folded(part.charCodeAt(at))) return false;
    return true;
  }
  if (part.length > whole.length) return false;
  for (let at = 0; at < part.length; at++)
    if (folded(unitAt(whole, at)) !== folded(unitAt(part, at))) return false;
  return true;
}

/** What strings, binaries and arrays have in common. */
export const SEQUENCES: Library = {
  Count(interpreter, call) {
    const collection = borrowed(interpreter, call.arguments[0]);
    if (call.arguments[0].type.kind !== "bytes") return (env) => countOf(collection(env));
    return (env) => {
      const bytes = collection(env) as Bytes | null;
      return bytes ? bytes.end - bytes.start : 0;
    };
  },
  Length: lenient(countOf),
  Segment: strict(segment),
  IndexOf: strict(indexOf),
  LastIndexOf: strict(lastIndexOf),
  Contains: lenient((whole: Sequence | null, part: Sequence) =>
    (typeof whole === "string" || whole instanceof Bytes) && part !== null
      ? indexOf(whole, part) >= 0
      : isMember(part, whole),
  ),
  StartsWith: strict((whole: Sequence, part: Sequence) => standsAt(whole, part, 0)),
  EndsWith: strict((whole: Sequence, part: Sequence) => standsAt(whole, part, whole.length - part.length)),
  StartsWithIgnoreCase: strict(startsIgnoringCase),
  EqualsIgnoreCase: strict(
    (a: string | Bytes, b: string | Bytes) => a.length === b.length && startsIgnoringCase(a, b),
  ),
  Reverse: strict((sequence: Bytes | Value[]) =>
    sequence instanceof Bytes ? Bytes.of(sequence.copy().reverse()) : sequence.toReversed(),
  ),
  GetIterator: lenient(() => -1),
  GetCurrent: strict((collection: Value, position: number) => segment(arrayOf(collection), position, 1)[0]),
  MoveNext(interpreter, { arguments: [collection, position], at }) {
    const one = { kind: "literal", type: position.type, value: 1 } as const;
    const step = interpreter.expression({
      kind: "assign",
      target: position,
      operator: "+",
      value: one,
      type: position.type,
      at,
    });
    const elements = borrowed(interpreter, collection);
    return (env) => (step(env) as number) < countOf(elements(env));
  },
};
