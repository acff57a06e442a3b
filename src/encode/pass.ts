import { SpecFault } from "../interpret/host.js";
import { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import type { Expr } from "../model/expression.js";
import type { Place } from "../syntax/source.js";
import { BitWriter } from "./bit-writer.js";
import { Blank, type Frame } from "./draft.js";
import { asksForEnd, type Formulas, type LayoutExpr } from "./formulas.js";
import type { Bounds } from "./integers.js";
import type { EncodeProblem } from "./refusal.js";
import { findZero } from "./solve.js";

/** What one pass leaves for the next, by path. */
export interface Guesses {
  readonly blanks: Map<string, Blank>;
  /** The bits from the start of each record to the end of the bytes that it may use. */
  readonly regionSizes: Map<string, number>;
}

/** One attempt to write a message: its output, its problems, and the reasoning about its blanks. */
export class Pass {
  readonly writer = new BitWriter();
  /** Each with the blanks that it rests on: it counts only if they have been solved. */
  readonly problems: { readonly problem: EncodeProblem; readonly restsOn: readonly Blank[] }[] = [];
  /** The blanks that were written, and so need a value. */
  readonly written: Blank[] = [];
  readonly frames = new Map<Struct, Frame>();
  /** Where each DNS name, and each end of one, was first written. */
  readonly dnsNames = new Map<string, number>();
  /** Whether a guess changed, so that another pass is due. */
  changed = false;

  constructor(
    private readonly number: number,
    private readonly guesses: Guesses,
    private readonly formulas: Formulas,
  ) {}

  refuse(path: string, message: string, spec?: Place, restsOn: readonly Blank[] = []): void {
    this.problems.push({ problem: { path, message, ...(spec && { spec }) }, restsOn });
  }

  /** Returns a function that forgets all that is written from now on. */
  checkpoint(): () => void {
    const { writer, problems, written, dnsNames } = this;
    const { position, length } = writer;
    const counts = [problems.length, written.length];
    return () => {
      writer.rewind(position, length);
      [problems.length, written.length] = counts;
      for (const [name, offset] of dnsNames) if (offset * 8 >= position) dnsNames.delete(name);
    };
  }

  blank(frame: Frame, name: string, bounds: Bounds, isBoolean: boolean): Blank {
    const path = frame.pathOf(name);
    const blank = this.guesses.blanks.get(path) ?? new Blank(path, bounds, isBoolean);
    this.guesses.blanks.set(path, blank);
    frame.blanks.set(name, blank);
    blank.frame = frame;
    blank.index = frame.struct.shape.indexOf(name);
    blank.show(blank.guess);
    return blank;
  }

  isSolved(blank: Blank): boolean {
    return blank.solvedInPass === this.number;
  }

  /** Whether `owner` may determine the blank: nothing else has, in this pass or the one before. */
  isFree(blank: Blank, owner: unknown): boolean {
    return (
      !this.isSolved(blank) && (blank.owner === owner || !blank.owner || blank.solvedInPass < this.number - 1)
    );
  }

  settle(blank: Blank, owner: unknown, value: bigint): void {
    if (blank.guess !== value || blank.owner !== owner) this.changed = true;
    Object.assign(blank, { owner, guess: value, solvedInPass: this.number });
    blank.show(value);
  }

  /** Tells records where the bytes that they may use end. */
  closeRegion(frames: readonly Frame[], end: number): void {
    for (const { askedForEnd, path, start } of frames) {
      if (!askedForEnd || this.guesses.regionSizes.get(path) === end - start) continue;
      this.guesses.regionSizes.set(path, end - start);
      this.changed = true;
    }
  }

  /** `nothing` if the expression cannot be evaluated with the values that there are. */
  evaluate(expr: Expr, frame: Frame, subject?: Value): Value {
    const { evaluate, layout, firstSlot } = this.formulas.of(expr);
    const { env } = frame;
    for (const [index, node] of layout.entries()) env.locals[firstSlot + index] = this.answer(node, frame);
    env.subject = subject;
    try {
      return evaluate?.(env);
    } catch (fault) {
      if (fault instanceof SpecFault) return undefined;
      throw fault;
    }
  }

  integer(expr: Expr, frame: Frame, subject?: Value): bigint | undefined {
    const value = this.evaluate(expr, frame, subject);
    return typeof value === "bigint" || typeof value === "boolean" || Number.isInteger(value)
      ? BigInt(value as number)
      : undefined;
  }

  private answer(node: LayoutExpr, frame: Frame): Value {
    // Checksums are computed last, and tested when the result is decoded again.
    if (node.kind === "checksumHolds") return true;
    const consumed = this.writer.position - frame.start;
    if (asksForEnd(node)) {
      frame.askedForEnd = true;
      const size = this.guesses.regionSizes.get(frame.path) ?? consumed;
      return node.kind === "progress" ? size - consumed : size;
    }
    if (node.kind === "progress") return consumed;
    const { start, end } = (node.name && frame.extents.get(node.name)) || { start: 0, end: 0 };
    return node.of === "start" ? start : node.of === "end" ? end : end - start;
  }

  blanksOf(expr: Expr, frame: Frame): Blank[] {
    const blanks = this.formulas.of(expr).reads.flatMap((chain) => {
      let holder: Frame | undefined = frame;
      for (const name of chain.slice(0, -1)) {
        const inner: Value = holder?.struct.get(holder.struct.shape.indexOf(name));
        holder = inner instanceof Struct ? this.frames.get(inner) : undefined;
      }
      return holder?.blanks.get(chain[chain.length - 1]) ?? [];
    });
    return [...new Set(blanks)];
  }

  /** Whether the value of an expression may still change, or cannot be known while writing. */
  isOpen(expr: Expr, frame: Frame): boolean {
    return this.formulas.of(expr).looksAhead || this.blanksOf(expr, frame).length > 0;
  }

  /** Whether a condition is false whatever the blanks turn out to be. */
  isRuledOut(condition: Expr, frame: Frame): boolean {
    if (condition.kind === "binary" && (condition.operator === "&&" || condition.operator === "||")) {
      const sides = [condition.left, condition.right].map((side) => this.isRuledOut(side, frame));
      return condition.operator === "&&" ? sides.includes(true) : !sides.includes(false);
    }
    return !this.isOpen(condition, frame) && this.evaluate(condition, frame) !== true;
  }

  /** Makes `expr` equal to `target`, if it has one blank that is free. Returns that blank if no value of it will do. */
  equate(expr: Expr, frame: Frame, target: bigint): Blank | undefined {
    return this.solve(expr, frame, () => {
      const value = this.integer(expr, frame);
      return value === undefined ? undefined : value - target;
    });
  }

  /** Makes a condition true or false, where that leaves one choice for a blank. */
  require(condition: Expr, frame: Frame, truth = true): void {
    if (condition.kind === "unary" && condition.operator === "!")
      return this.require(condition.operand, frame, !truth);
    if (condition.kind === "binary") {
      const { operator, left, right } = condition;
      if (operator === (truth ? "&&" : "||"))
        return [left, right].forEach((side) => this.require(side, frame, truth));
      if (operator === "||" && truth) {
        const possible = [left, right].filter((side) => !this.isRuledOut(side, frame));
        return possible.length === 1 ? this.require(possible[0], frame) : undefined;
      }
      if (operator === (truth ? "==" : "!=") && !hasManySolutions(left) && !hasManySolutions(right)) {
        return void this.solve(condition, frame, () => {
          const [one, other] = [this.integer(left, frame), this.integer(right, frame)];
          return one === undefined || other === undefined ? undefined : one - other;
        });
      }
    }
    const [blank, another] = this.blanksOf(condition, frame);
    if (!blank || another || blank.bounds[1] !== 1n || !this.isFree(blank, condition)) return;
    const fitting = [0n, 1n].filter(
      (value) => (blank.show(value), this.evaluate(condition, frame) === truth),
    );
    if (fitting.length === 1) this.settle(blank, condition, fitting[0]);
    else blank.show(blank.guess);
  }

  private solve(expr: Expr, frame: Frame, miss: () => bigint | undefined): Blank | undefined {
    const [blank, another] = this.blanksOf(expr, frame).filter((candidate) => this.isFree(candidate, expr));
    // With two blanks, something else has to determine one of them first.
    if (!blank || another) return undefined;
    const missAt = (value: bigint): bigint | undefined => (blank.show(value), miss());
    const value = miss() === 0n ? blank.guess : findZero(missAt, blank.bounds);
    this.settle(blank, expr, value ?? blank.guess);
    return value === undefined ? blank : undefined;
  }
}

/** `x % 4 == 0` and `x & 1 == 1` hold for many `x`, so they do not say what `x` is. */
function hasManySolutions(expr: Expr): boolean {
  if (expr.kind === "convert") return hasManySolutions(expr.operand);
  return expr.kind === "binary" && ["%", "mod", "&", "|", ">>"].includes(expr.operator);
}
