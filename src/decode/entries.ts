import type { Wire } from "../model/wire.js";
import type { FixedSizes } from "./sizes.js";
import { ABSENT, CELL, EXTRA, LINK, START } from "./tape.js";

/** An element's cell has one number more than others: the cell of the next element. */
export const NEXT = CELL;

/** The way from a cell to the entries of its records: through so many choices, and a list if there is one. */
export interface RecordPath {
  readonly choices: number;
  readonly list: boolean;
}

function bare(wire: Wire): Wire {
  const wraps =
    wire.kind === "optional" ||
    wire.kind === "checked" ||
    wire.kind === "padded" ||
    (wire.kind === "sized" && !wire.contained);
  return wraps ? bare(wire.inner) : wire;
}

/** For a wire whose value is always a record, or a list of records, that has an entry of its own; else null. */
export function recordPath(given: Wire, sizes: FixedSizes, inList = false): RecordPath | null {
  const wire = bare(given);
  if (wire.kind === "record") return { choices: 0, list: false };
  if (wire.kind === "choice")
    return wire.cases.every((each) => bare(each.wire).kind === "record") ? { choices: 1, list: false } : null;
  const element =
    wire.kind === "list" && !inList && !sizes.of(wire.element) ? recordPath(wire.element, sizes, true) : null;
  return element && { choices: element.choices, list: true };
}

/** The entry of the record, `ABSENT`, or the entries of the list. */
export function entriesOf(ints: Int32Array, cell: number, { choices, list }: RecordPath): number | number[] {
  if (ints[cell + START] === ABSENT) return ABSENT;
  if (!list) return ints[(choices > 0 ? ints[cell + LINK] : cell) + LINK];
  const entries: number[] = [];
  for (
    let left = ints[cell + EXTRA], element = ints[cell + LINK];
    left > 0;
    left--, element = ints[element + NEXT]
  ) {
    entries.push(ints[(choices > 0 ? ints[element + LINK] : element) + LINK]);
  }
  return entries;
}
