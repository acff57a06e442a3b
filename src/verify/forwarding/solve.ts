import type { Closure } from "../../interpret/value.js";
import { type Choice, type Iteration, type Outcome } from "../../runtime/network-function/iteration.js";
import { ANYTHING } from "../../runtime/network-function/values.js";
import { type HeaderField, type Packet, reverseBytes } from "../../runtime/network-function/packet.js";

export interface Solution {
  readonly outcome: Outcome;
  /** An index that would explain the output better, but that the table cannot give out. */
  readonly forbidden?: Choice;
}

/** Tables up to this size are searched index by index whenever the first choice fails. */
const SMALL_TABLE = 64;
const LARGEST_SEARCH = 65_536;

/** Finds the index that the implementation allocated, from the output that it sent. */
export class Solver {
  constructor(
    private readonly iteration: Iteration,
    private readonly fields: readonly HeaderField[],
  ) {}

  /** Leaves the tables as the best run left them, uncommitted, on top of what the journal held at `mark`. */
  solve(body: Closure, input: Packet, output: Packet | undefined, mark = 0): Solution {
    const { iteration } = this;
    let last: Choice | undefined;
    const run = (choice?: Choice): Outcome => {
      iteration.settings.journal.rollBack(mark);
      return iteration.run(body, input, (last = choice));
    };
    const first = run();
    if (!output || iteration.choices.length === 0) return { outcome: first };

    let best = { outcome: first, choice: last, misses: countMisses(first, output) };
    let forbidden: Choice | undefined;
    const attempt = (choice: Choice): Outcome => {
      const outcome = run(choice);
      const misses = countMisses(outcome, output);
      if (misses < best.misses && iteration.allowed) best = { outcome, choice, misses };
      else if (misses < best.misses) forbidden ??= choice;
      return outcome;
    };
    for (const { table, index } of iteration.choices) {
      if (best.misses === 0) break;
      const before = best.misses;
      const step = Number(index) + 1 < table.capacity ? 1 : -1;
      const guesses = this.extrapolate(first, attempt({ table, index: Number(index) + step }), output, step);
      for (const distance of guesses ?? [])
        if (best.misses > 0) attempt({ table, index: Number(index) + distance });
      const unexplained = guesses !== undefined && best.misses === before && !forbidden;
      if (!unexplained && table.capacity > SMALL_TABLE) continue;
      const end = Math.min(table.capacity, LARGEST_SEARCH);
      for (let other = 0; other < end && best.misses > 0; other++) attempt({ table, index: other });
    }
    return {
      outcome: last === best.choice ? best.outcome : run(best.choice),
      forbidden: best.misses > 0 ? forbidden : undefined,
    };
  }

  /**
   * How far the index would have to move if a wrong field followed it in a straight line, in either byte
   * order. Undefined if no wrong field follows the index at all.
   */
  private extrapolate(first: Outcome, second: Outcome, output: Packet, step: number): number[] | undefined {
    if (first.kind !== "result" || second.kind !== "result") return undefined;
    const moved = first.fields.findIndex(
      (value, at) => value !== output.fields[at] && value !== (second.fields[at] ?? value),
    );
    if (moved < 0 || output.fields[moved] < 0) return undefined;
    const { bytes } = this.fields[moved];
    const modulus = 256 ** bytes;
    const values = [first.fields[moved], second.fields[moved], output.fields[moved]];
    const distances = [values, values.map((value) => reverseBytes(value, bytes))].flatMap(
      ([from, next, wanted]) => {
        const slope = (next - from) * step;
        return [0, modulus, -modulus].map((wrap) => (wanted - from + wrap) / slope);
      },
    );
    return [...new Set(distances.filter(Number.isInteger))];
  }
}

function countMisses(outcome: Outcome, output: Packet): number {
  if (outcome.kind === "open") return 0;
  if (outcome.kind !== "result" || outcome.ports.length === 0) return Infinity;
  let misses = outcome.ports.includes(output.port) || outcome.ports.includes(ANYTHING) ? 0 : 1;
  outcome.fields.forEach(
    (value, index) => (misses += Number(value !== ANYTHING && value !== output.fields[index])),
  );
  return misses;
}
