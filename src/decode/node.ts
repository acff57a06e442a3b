import type { Value } from "../interpret/value.js";
import { END, OK, SOURCE, START, type Tape } from "./tape.js";

/** One wire of the model, compiled. `at` is the record that it belongs to, and `cell` the entry that it fills. */
export interface WireNode {
  decode(tape: Tape, at: number, cell: number): number;
  /** Only for a cell that is not `ABSENT`. */
  read(tape: Tape, at: number, cell: number): Value;
  /** For a wire of fixed size: its value, straight from its bits. */
  fixed: FixedReader | null;
  /** The cells of the parts of a value that is an array, for showing where they lie. */
  elements: ((tape: Tape, at: number, cell: number) => [start: number, end: number][]) | null;
}

/** `end` falls short of the wire's size only for a record that the input cuts. */
export type FixedReader = (tape: Tape, source: number, start: number, end: number) => Value;

export function wireNode(
  decode: WireNode["decode"],
  read: WireNode["read"],
  fixed: WireNode["fixed"] = null,
  elements: WireNode["elements"] = null,
): WireNode {
  return { decode, read, fixed, elements };
}

/** Gives the bits from the current position up to `end` to the cell. */
export function take(tape: Tape, cell: number, end: number): number {
  tape.ints[cell + START] = tape.position;
  tape.ints[cell + END] = tape.position = end;
  return OK;
}

export function fixedNode(bits: number, fixed: FixedReader): WireNode {
  return wireNode(
    (tape, _at, cell) => {
      const end = tape.position + bits;
      return end > tape.limit ? tape.short(end) : take(tape, cell, end);
    },
    cellReader(fixed),
    fixed,
  );
}

export function cellReader(fixed: FixedReader): WireNode["read"] {
  return (tape, at, cell) =>
    fixed(tape, tape.ints[at + SOURCE], tape.ints[cell + START], tape.ints[cell + END]);
}
