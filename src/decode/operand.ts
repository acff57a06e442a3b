import { readUnsigned } from "./bits.js";
import type { Tape } from "./tape.js";

/**
 * An integer computed on the tape, for the record at `at` whose source is selected. The usual size or
 * key is `field * scale + add` for one big-endian field of a run, which takes no call; the rest is `compute`.
 */
export class Operand {
  /** The run's cell, counted from the record. */
  cell = 0;
  offset = 0;
  /** 0 for a constant. */
  width = 0;
  scale = 1;
  add = 0;
  compute: ((tape: Tape, at: number) => number) | null = null;

  /** Its value always lies in `low..high`. */
  constructor(
    public low: number,
    public high: number,
  ) {}

  get isConstant(): boolean {
    return this.compute === null && this.width === 0;
  }
}

export function evaluate(operand: Operand, tape: Tape, at: number): number {
  if (operand.compute !== null) return operand.compute(tape, at);
  if (operand.width === 0) return operand.add;
  const bit = tape.ints[at + operand.cell] + operand.offset;
  return readUnsigned(tape.data, tape.origin, bit, operand.width) * operand.scale + operand.add;
}

export function constant(value: number): Operand {
  const operand = new Operand(value, value);
  operand.add = value;
  return operand;
}

export function computed(low: number, high: number, compute: (tape: Tape, at: number) => number): Operand {
  const operand = new Operand(low, high);
  operand.compute = compute;
  return operand;
}

export function runField(cell: number, offset: number, width: number): Operand {
  return Object.assign(new Operand(0, 2 ** width - 1), { cell, offset, width });
}

/** `operand * scale + add`. */
export function affine(operand: Operand, scale: number, add: number): Operand {
  const ends = [operand.low * scale + add, operand.high * scale + add];
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const { compute, cell, offset, width } = operand;
  if (compute) return computed(low, high, (tape, at) => compute(tape, at) * scale + add);
  if (width === 0) return constant(low);
  return Object.assign(new Operand(low, high), {
    cell,
    offset,
    width,
    scale: operand.scale * scale,
    add: operand.add * scale + add,
  });
}

/** Holds when its operand lies in `low..high`, or with `inside` false when it does not. */
export class Condition {
  constructor(
    readonly operand: Operand,
    readonly low: number,
    readonly high: number,
    readonly inside: boolean,
  ) {}
}

export function holds(condition: Condition, tape: Tape, at: number): boolean {
  const value = evaluate(condition.operand, tape, at);
  return (value >= condition.low && value <= condition.high) === condition.inside;
}

export function nonZero(operand: Operand): Condition {
  return new Condition(operand, 0, 0, false);
}

export function conditionOf(test: (tape: Tape, at: number) => boolean): Condition {
  return nonZero(computed(0, 1, (tape, at) => (test(tape, at) ? 1 : 0)));
}
