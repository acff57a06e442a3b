import type { Value } from "../interpret/value.js";
import { flagOf } from "../limits.js";
import type { ListWire } from "../model/wire.js";
import { NEXT } from "./cell-form.js";
import { mayRetreat, spend } from "./choices.js";
import { prefixPaths } from "./diagnostic.js";
import { cellReader, decodeNode, NodeKind, take, wireNode, type FixedReader, type WireNode } from "./node.js";
import { evaluate, holds } from "./operand.js";
import type { Scope } from "./scope.js";
import { ABSENT, CELL, END, EXTRA, LINK, OK, SHORT, START, type Checkpoint, type Tape } from "./tape.js";

function refuseCount(tape: Tape, count: number, { capacity }: ListWire, most: number): number {
  if (count < 0) return tape.fail("malformed", `its count is negative: ${count}`);
  if (capacity !== undefined && count > capacity) {
    return tape.fail("constraint", `it has more than the ${capacity} elements that it may hold`);
  }
  return count > most
    ? tape.fail("limit", `it has more than the limit of ${most} elements (${flagOf("elements")})`)
    : OK;
}

/** Elements of one size with nothing to check take no cells: their places follow from their index. */
export function stridedNode(wire: ListWire, element: FixedReader, stride: number, scope: Scope): WireNode {
  const count = wire.count && scope.number(wire.count);
  const upTo = wire.upTo && scope.number(wire.upTo);
  const readAll: FixedReader = (tape, source, start, end) => {
    const values: Value[] = [];
    for (let bit = start; bit + stride <= end; bit += stride)
      values.push(element(tape, source, bit, bit + stride));
    return values;
  };
  return wireNode(
    NodeKind.Other,
    (tape, at, cell) => {
      const room = tape.limit - tape.position;
      const most = upTo ? evaluate(upTo, tape, at) : Infinity;
      let wanted = tape.waiting ? most : Math.min(most, (wire.tries ? Math.floor : Math.ceil)(room / stride));
      if (count) wanted = evaluate(count, tape, at);
      const refusal = wanted === Infinity ? OK : refuseCount(tape, wanted, wire, Infinity);
      if (refusal !== OK) return refusal;
      if (wanted * stride <= room) return take(tape, cell, tape.position + wanted * stride);
      const end = tape.position + wanted * stride;
      const whole = Math.floor(room / stride);
      take(tape, cell, tape.position + whole * stride);
      const status = tape.short(end);
      prefixPaths(tape.diagnostics, tape.diagnostics.length - 1, `[${whole}]`, null);
      return status;
    },
    cellReader(readAll),
    readAll,
    ({ ints }, _at, cell) =>
      Array.from({ length: (ints[cell + END] - ints[cell + START]) / stride }, (_, index) => {
        const start = ints[cell + START] + index * stride;
        return [start, start + stride];
      }),
  );
}

/** LINK is the cell of the first element, and EXTRA their number. */
export function listNode(wire: ListWire, element: WireNode, scope: Scope): WireNode {
  const count = wire.count && scope.number(wire.count);
  const upTo = wire.upTo && scope.number(wire.upTo);
  const goesOn = wire.while && scope.guard(wire.while);
  const isLast = wire.until && scope.value(wire.until);
  const { elements: mostElements, steps } = scope.engine.limits;
  const tries = wire.tries === true;
  const capacity = wire.capacity ?? Infinity;
  const most = Math.min(mostElements, capacity);

  function decodeElements(tape: Tape, at: number, cell: number, done: number, wanted: number): number {
    const start = tape.ints[cell + START];
    let link = cell + LINK;
    for (let index = done; index < wanted; index++) {
      const before = tape.position;
      if (!count && before >= tape.limit && !tape.waiting && (!isLast || !tape.open)) break;
      if (tape.checkpoints !== null && tape.open && index > 0) mark(tape, wire, start, index);
      if (goesOn && !holds(goesOn, tape, at)) break;
      if (index >= most) return refuseCount(tape, index + 1, wire, mostElements);
      const known = tape.diagnostics.length;
      const entry = tape.newCell(CELL + 1);
      const status =
        before === tape.limit && !count && tape.waiting
          ? tape.short(before + 8)
          : decodeNode(element, tape, at, entry);
      if (status !== OK && tries && !count && mayRetreat(tape, status)) {
        tape.diagnostics.length = known;
        tape.position = before;
        break;
      }
      if (tape.diagnostics.length !== known) prefixPaths(tape.diagnostics, known, `[${index}]`, null);
      const { ints } = tape;
      const present = ints[entry + START] !== ABSENT;
      if (present) {
        ints[link] = entry;
        link = entry + NEXT;
        ints[cell + EXTRA]++;
        ints[cell + END] = tape.position;
      }
      if (status !== OK) return status;
      if (isLast && isLast(tape, at, present ? element.read(tape, at, entry) : undefined) === true) break;
      if (tape.position === before) {
        spend(tape, steps);
        if (wanted !== Infinity) continue;
        return tries ? OK : tape.fail("malformed", "its elements take no bytes, so it would never end");
      }
    }
    return OK;
  }

  function cellsOf({ ints }: Tape, cell: number): number[] {
    const cells: number[] = [];
    for (
      let left = ints[cell + EXTRA], entry = ints[cell + LINK];
      left > 0;
      left--, entry = ints[entry + NEXT]
    )
      cells.push(entry);
    return cells;
  }

  return wireNode(
    NodeKind.List,
    (tape, at, cell) => {
      const bound = count ?? upTo;
      const wanted = bound ? evaluate(bound, tape, at) : Infinity;
      if (count && (wanted < 0 || wanted > capacity)) return refuseCount(tape, wanted, wire, Infinity);
      const start = tape.position;
      take(tape, cell, start);
      tape.ints[cell + EXTRA] = 0;
      const checkpoint = tape.checkpoints === null ? undefined : tape.checkpoint(wire, start);
      if (checkpoint) tape.position = checkpoint.position;
      const status = decodeElements(tape, at, cell, checkpoint?.count ?? 0, wanted);
      if (status === SHORT || tape.checkpoints === null) return status;
      forget(tape.checkpoints, wire, start, tape.position);
      if (!checkpoint) return status;
      // The elements before the checkpoint are not on the tape. Needing nothing more makes the stream decode again.
      tape.short(tape.limit);
      tape.need = 0;
      return SHORT;
    },
    (tape, at, cell) => {
      const values: Value[] = [];
      for (let left = tape.ints[cell + EXTRA], entry = tape.ints[cell + LINK]; left > 0; left--) {
        values.push(element.read(tape, at, entry));
        entry = tape.ints[entry + NEXT];
      }
      return values;
    },
    null,
    (tape, _at, cell) =>
      cellsOf(tape, cell).map((entry) => [tape.ints[entry + START], tape.ints[entry + END]]),
  );
}

/** Drops the checkpoints of a list that has ended, and those inside it. */
function forget(checkpoints: Checkpoint[], owner: ListWire, start: number, end: number): void {
  let kept = 0;
  for (const known of checkpoints)
    if (known.start === start ? known.owner !== owner : known.start < start || known.start >= end)
      checkpoints[kept++] = known;
  while (checkpoints.length > kept) checkpoints.pop();
}

/** Notes that the elements before `index` are whole, and forgets what was noted inside them. */
function mark(tape: Tape, owner: ListWire, start: number, index: number): void {
  const checkpoints = tape.checkpoints ?? [];
  const known = tape.checkpoint(owner, start);
  if (known?.count === index) return;
  if (known) checkpoints.length = checkpoints.indexOf(known);
  checkpoints.push({ owner, start, position: tape.position, count: index });
}
