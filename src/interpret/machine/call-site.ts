import { checkOperand, type Builtin } from "../builtin.js";
import { placed } from "../calls.js";
import type { Value } from "../value.js";

/*
 * A call is several times as fast on a line that has only ever called one function. So each function that
 * turns out to be called often gets a line to itself, among those for its number of operands, while they last.
 * A `switch` of more than four cases would become a jump table, which is as slow as the call.
 */
const LINES = [8, 16, 16, 8];
const OFTEN = 500;
const SHARED = -1;
const linesByCode = LINES.map(() => new Map<string, number>());

type Run = (...values: Value[]) => Value;

export class CallSite {
  private readonly run: Run;
  private readonly count: number;
  private readonly refusesAbsent: boolean;
  private readonly third: number;
  private line = SHARED;
  private calls = 0;

  /** `more` are the registers of the operands after the second. */
  constructor(
    private readonly builtin: Builtin,
    private readonly more: readonly number[],
  ) {
    this.third = more[0] ?? 0;
    this.run = builtin.run as Run;
    this.count = builtin.operands.length;
    this.refusesAbsent = builtin.refusesAbsent ?? false;
  }

  call(a: Value, b: Value, registers: readonly Value[]): Value {
    const { run, count, line } = this;
    const c = count > 2 ? registers[this.third] : 0;
    try {
      const isPlain =
        !this.refusesAbsent ||
        ((count < 1 || (a !== undefined && a !== null)) &&
          (count < 2 || (b !== undefined && b !== null)) &&
          c !== undefined &&
          c !== null &&
          count < 4);
      if (!isPlain || count > 4) return this.callChecked(a, b, registers);
      if (count === 4) return run(a, b, c, registers[this.more[1]]);
      if (line === SHARED) return this.callShared(a, b, c);
      if (count < 2) return count === 0 ? callWithNone(line, run) : callWithOne(line, run, a);
      return count === 2 ? callWithTwo(line, run, a, b) : callWithThree(line, run, a, b, c);
    } catch (error) {
      throw placed(error, this.builtin.at);
    }
  }

  private callShared(a: Value, b: Value, c: Value): Value {
    const { run, count } = this;
    if (++this.calls === OFTEN) this.line = lineFor(run, count);
    return count < 2 ? (count === 0 ? run() : run(a)) : count === 2 ? run(a, b) : run(a, b, c);
  }

  private callChecked(a: Value, b: Value, registers: readonly Value[]): Value {
    const { builtin, count, more } = this;
    const values = count > 1 ? [a, b] : count > 0 ? [a] : [];
    for (let index = 0; index < more.length; index++) values.push(registers[more[index]]);
    for (let index = 0; index < count; index++) checkOperand(builtin, values[index], index);
    return this.run(...values);
  }
}

/** Closures of the same code share a line. Those that come too late share the one after the last. */
function lineFor(run: Run, count: number): number {
  const lines = linesByCode[count];
  const code = String(run);
  if (!lines.has(code)) lines.set(code, Math.min(lines.size, LINES[count]));
  return lines.get(code) as number;
}

// prettier-ignore
function callWithNone(s: number, f: Run): Value {
  if (s < 4) switch (s & 3) {
    case 0: return f(); case 1: return f(); case 2: return f(); default: return f();
  }
  if (s < 8) switch (s & 3) {
    case 0: return f(); case 1: return f(); case 2: return f(); default: return f();
  }
  return f();
}

// prettier-ignore
function callWithOne(s: number, f: Run, a: Value): Value {
  if (s < 4) switch (s & 3) {
    case 0: return f(a); case 1: return f(a); case 2: return f(a); default: return f(a);
  }
  if (s < 8) switch (s & 3) {
    case 0: return f(a); case 1: return f(a); case 2: return f(a); default: return f(a);
  }
  if (s < 12) switch (s & 3) {
    case 0: return f(a); case 1: return f(a); case 2: return f(a); default: return f(a);
  }
  if (s < 16) switch (s & 3) {
    case 0: return f(a); case 1: return f(a); case 2: return f(a); default: return f(a);
  }
  return f(a);
}

// prettier-ignore
function callWithTwo(s: number, f: Run, a: Value, b: Value): Value {
  if (s < 4) switch (s & 3) {
    case 0: return f(a, b); case 1: return f(a, b); case 2: return f(a, b); default: return f(a, b);
  }
  if (s < 8) switch (s & 3) {
    case 0: return f(a, b); case 1: return f(a, b); case 2: return f(a, b); default: return f(a, b);
  }
  if (s < 12) switch (s & 3) {
    case 0: return f(a, b); case 1: return f(a, b); case 2: return f(a, b); default: return f(a, b);
  }
  if (s < 16) switch (s & 3) {
    case 0: return f(a, b); case 1: return f(a, b); case 2: return f(a, b); default: return f(a, b);
  }
  return f(a, b);
}

// prettier-ignore
function callWithThree(s: number, f: Run, a: Value, b: Value, c: Value): Value {
  if (s < 4) switch (s & 3) {
    case 0: return f(a, b, c); case 1: return f(a, b, c); case 2: return f(a, b, c); default: return f(a, b, c);
  }
  if (s < 8) switch (s & 3) {
    case 0: return f(a, b, c); case 1: return f(a, b, c); case 2: return f(a, b, c); default: return f(a, b, c);
  }
  return f(a, b, c);
}
