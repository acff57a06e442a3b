import { BitStream, Bytes } from "../interpret/bytes.js";
import { SpecFault } from "../interpret/host.js";
import { Formula } from "../interpret/machine/formula.js";
import type { Value } from "../interpret/value.js";
import type { Expr } from "../model/expression.js";
import type { Program } from "../model/program.js";
import { withoutOptional } from "../model/type.js";
import { walk, type ModelNode } from "../model/walk.js";
import type { Place } from "../syntax/source.js";
import type { Engine } from "./engine.js";
import { isPure } from "./purity.js";
import type { Tape } from "./tape.js";

/*
 * A hand-written decoder often reads just a tag and a length, and gives a number or the bytes that follow. Where
 * the first two bytes decide that, it runs once for each value of them. An entry has the bytes that it reads
 * before its result, and above them the number, or how many bytes the result has.
 */
const UNKNOWN = 0;
const UNDECIDED = -1;
const HEADER_BYTES = 2;
const NUMBER_SHIFT = 2;
const HEADER_MASK = 3;
const MOST_NUMBER = 2 ** 28;

export class HeaderTable {
  private readonly entries = new Int32Array(2 ** (8 * HEADER_BYTES));
  /** The bits that the last result took. */
  taken = 0;

  constructor(
    private readonly decoder: Formula,
    /** For a decoder of bytes: the reads whose bytes it returns unseen. */
    private readonly lastReads: ReadonlySet<Place | undefined> | null,
  ) {}

  /** What the decoder gives at the tape's position; undefined if only it can tell. */
  resultAt(tape: Tape): Value {
    const { position, limit, data } = tape;
    if ((position & 7) !== 0 || position + 8 * HEADER_BYTES > limit) return undefined;
    const at = tape.origin + (position >> 3);
    const entry = this.entries[(data[at] << 8) | data[at + 1]];
    if (entry <= UNKNOWN) return undefined;
    const header = entry & HEADER_MASK;
    const number = entry >> NUMBER_SHIFT;
    if (this.lastReads === null) {
      this.taken = header << 3;
      return number;
    }
    if (header + number > (limit - position) >> 3) return undefined;
    this.taken = (header + number) << 3;
    return new Bytes(data, at + header, at + header + number, tape.sources[tape.source]);
  }

  /** The decoder has given this result at the tape's position, and taken so many bits. */
  learn({ position, limit, data, origin }: Tape, result: Value, bits: number): void {
    if (((position | bits) & 7) !== 0 || position + 8 * HEADER_BYTES > limit) return;
    const at = origin + (position >> 3);
    const key = (data[at] << 8) | data[at + 1];
    if (this.entries[key] !== UNKNOWN) return;
    const number = result instanceof Bytes ? result.length : result;
    const header = (bits >> 3) - (result instanceof Bytes ? result.length : 0);
    const fits = typeof number === "number" && number >= 0 && number < MOST_NUMBER;
    const isDecided = fits && header > 0 && header <= HEADER_BYTES && this.needsOnly(key);
    this.entries[key] = isDecided ? (number << NUMBER_SHIFT) | header : UNDECIDED;
  }

  /** Tries the decoder on nothing but these two bytes. One of bytes must come as far as its last read. */
  private needsOnly(key: number): boolean {
    try {
      this.decoder.evaluate(null, new BitStream(Bytes.of(Uint8Array.of(key >> 8, key)), 0), undefined);
      return this.lastReads === null;
    } catch (fault) {
      return (
        fault instanceof SpecFault && fault.kind === "truncated" && this.lastReads?.has(fault.at) === true
      );
    }
  }
}

const tables = new WeakMap<Engine, Map<string, HeaderTable | null>>();

/** Null unless the decoder is a function of an integer or of bytes, which only reads its stream in order. */
export function headerTableOf(engine: Engine, decoder: Expr): HeaderTable | null {
  const isCall = decoder.kind === "call" && decoder.arguments.every(({ kind }) => kind === "subject");
  if (!isCall || decoder.receiver) return null;
  const known = tables.get(engine) ?? new Map<string, HeaderTable | null>();
  tables.set(engine, known);
  if (!known.has(decoder.id)) known.set(decoder.id, makeTable(engine, decoder));
  return known.get(decoder.id) ?? null;
}

function makeTable({ program, interpreter }: Engine, decoder: Expr): HeaderTable | null {
  const { kind } = withoutOptional(decoder.type);
  if (kind !== "int" && kind !== "bytes") return null;
  const returned = returnedParts(program, decoder);
  const handedOn = new Set<ModelNode>();
  const readsInOrder = isPure(program, decoder, (node) => {
    const type = "type" in node ? withoutOptional(node.type).kind : undefined;
    const isRead = node.kind === "intrinsic" && (node.name === "ReadBytes" || node.name === "CurrentByte");
    if (isRead || node.kind === "call") for (const part of node.arguments) handedOn.add(part);
    if (type === "stream") return handedOn.has(node) && (node.kind === "local" || node.kind === "subject");
    // Its caller could look at what a last read gives.
    if (node.kind === "call" && type === "bytes" && !returned.has(node)) return false;
    return isRead || undefined;
  });
  if (!readsInOrder) return null;
  const reads = [...returned].filter(
    (part) => part.kind === "intrinsic" && part.name === "ReadBytes" && part.at,
  );
  return new HeaderTable(
    new Formula(interpreter, decoder),
    kind === "int" ? null : new Set(reads.map(({ at }) => at)),
  );
}

/** The expressions whose bytes are, as they are, those of the whole. */
function returnedParts(program: Program, whole: Expr): Set<Expr> {
  const parts = new Set<Expr>();
  const add = (part: Expr | undefined): void => {
    if (!part || parts.has(part) || withoutOptional(part.type).kind !== "bytes") return;
    parts.add(part);
    if (part.kind === "convert") add(part.operand);
    else if (part.kind === "conditional") [part.then, part.otherwise].forEach(add);
    else if (part.kind === "call")
      walk(program.function(part.id).body, (node) => node.kind === "return" && add(node.value));
  };
  add(whole);
  return parts;
}
