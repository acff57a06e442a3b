import { BitStream } from "../interpret/bytes.js";
import { SpecFault } from "../interpret/host.js";
import type { Value } from "../interpret/value.js";
import { flagOf } from "../limits.js";
import type { Expr } from "../model/expression.js";
import type { Wire } from "../model/wire.js";
import { headerTableOf, type HeaderTable } from "./header-table.js";
import { decodeNode, NodeKind, take, wireNode, type WireNode } from "./node.js";
import { holds } from "./operand.js";
import { readKept } from "./scalars.js";
import type { Scope } from "./scope.js";
import { ABSENT, CELL, END, EXTRA, FIRST, LINK, OK, SHORT, START, type Tape } from "./tape.js";

/** A hand-written decoder that runs less often is not worth a closer look. */
const OFTEN = 16;

/** Counts one unit of decoding that the size of the input does not bound. */
export function spend(tape: Tape, budget: number): void {
  if (++tape.work > budget)
    throw new SpecFault(`decoding takes more than ${budget} steps (${flagOf("steps")})`, undefined, "limit");
}

/** Whether a failed attempt may be taken back; on a stream, one that only lacks bytes must wait for them. */
export function mayRetreat(tape: Tape, status: number): boolean {
  return status !== SHORT || !tape.streaming;
}

/** LINK is the cell of the case that was taken, and EXTRA its index. */
export function choiceNode(wire: Wire & { kind: "choice" }, nodes: WireNode[], scope: Scope): WireNode {
  const guards = wire.cases.map(({ when }) => (when ? scope.guard(when) : null));
  const { limits } = scope.engine;
  const { onBranch } = scope.engine.options;
  const tries = wire.tries === true;
  return wireNode(
    NodeKind.Choice,
    (tape, at, cell) => {
      const start = tape.position;
      const mark = tape.diagnostics.length;
      let status = OK;
      tape.starved = false;
      for (let index = 0; index < nodes.length; index++) {
        const guard = guards[index];
        if (guard !== null && !holds(guard, tape, at)) continue;
        if (status !== OK) {
          spend(tape, limits.steps);
          tape.diagnostics.length = mark;
          tape.position = start;
        }
        const inner = tape.newCell(CELL);
        status = decodeNode(nodes[index], tape, at, inner);
        const { ints } = tape;
        ints[cell + START] = ints[inner + START];
        ints[cell + END] = tape.position;
        ints[cell + LINK] = inner;
        ints[cell + EXTRA] = index;
        if (status === OK) onBranch?.(wire.cases[index].at);
        if (status === OK || !tries || !mayRetreat(tape, status)) return status;
      }
      if (status !== OK) return status;
      return tape.starved ? tape.short(tape.limit + 8) : tape.fail("malformed", "none of its cases applies");
    },
    (tape, at, cell) => nodes[tape.ints[cell + EXTRA]].read(tape, at, tape.ints[cell + LINK]),
    null,
    (tape, at, cell) => nodes[tape.ints[cell + EXTRA]].elements?.(tape, at, tape.ints[cell + LINK]) ?? [],
  );
}

export function optionalNode(
  { when, tries }: Wire & { kind: "optional" },
  inner: WireNode,
  scope: Scope,
): WireNode {
  const guard = when ? scope.guard(when) : null;
  const budget = scope.engine.limits.steps;
  return wireNode(
    NodeKind.Other,
    (tape, at, cell) => {
      if (guard !== null && !holds(guard, tape, at)) return OK;
      const start = tape.position;
      const mark = tape.diagnostics.length;
      const status = decodeNode(inner, tape, at, cell);
      if (status === OK || !tries || !mayRetreat(tape, status)) return status;
      spend(tape, budget);
      tape.diagnostics.length = mark;
      tape.position = start;
      tape.ints[cell + START] = ABSENT;
      return OK;
    },
    inner.read,
    null,
    inner.elements,
  );
}

function keepResult(tape: Tape, cell: number, value: Value, end: number): number {
  const ref = tape.keep(value);
  tape.ints[cell + LINK] = ref;
  return take(tape, cell, end);
}

export function mappedNode(value: Expr, inner: WireNode, scope: Scope): WireNode {
  const convert = scope.value(value);
  return wireNode(
    NodeKind.Other,
    (tape, at, cell) => {
      const start = tape.position;
      const raw = tape.newCell(CELL);
      const status = decodeNode(inner, tape, at, raw);
      if (status !== OK) return status;
      const end = tape.position;
      const result = convert(
        tape,
        at,
        tape.ints[raw + START] === ABSENT ? undefined : inner.read(tape, at, raw),
      );
      tape.position = start;
      if (result === undefined && value.type.kind !== "optional")
        return tape.fail("malformed", "its value cannot be converted");
      return keepResult(tape, cell, result, end);
    },
    readKept,
  );
}

/** The input of the record at `at`, standing at the decoder's position. It starts where the outermost record does. */
export function inputStream(tape: Tape, at: number): BitStream {
  const start = (at === ABSENT ? tape.root : Math.min(tape.root, tape.ints[at + FIRST])) & ~7;
  return new BitStream(tape.bytes(tape.source, start, tape.limit & ~7), tape.position - start);
}

export function customNode(value: Expr, scope: Scope): WireNode {
  const decode = scope.value(value);
  let headers: HeaderTable | null = null;
  let runs = 0;
  return wireNode(
    NodeKind.Custom,
    (tape, at, cell) => {
      tape.starved = false;
      const known = headers === null ? undefined : headers.resultAt(tape);
      if (headers !== null && known !== undefined) {
        tape.spoilTrace();
        return keepResult(tape, cell, known, tape.position + headers.taken);
      }
      const stream = inputStream(tape, at);
      const before = stream.position;
      const result = decode(tape, at, stream);
      if (result === undefined)
        return tape.starved ? tape.short(tape.limit + 8) : tape.fail("malformed", "its decoder refuses it");
      if (runs < OFTEN && ++runs === OFTEN) headers = headerTableOf(scope.engine, value);
      headers?.learn(tape, result, stream.position - before);
      return keepResult(tape, cell, result, Math.min(tape.limit, tape.position + stream.position - before));
    },
    readKept,
  );
}
