import { readUnsigned } from "./bits.js";
import { ABSENT, END, FIRST, LINK, START, type Tape } from "./tape.js";

/** What an operand's raw number is. */
const NOTHING = 0;
/** A big-endian field of a run. */
const FIELD = 1;
/** The bits left in the region, and those that the record has taken. */
const REMAINING = 2;
const CONSUMED = 3;
/** 1 if the cell is there. */
const PRESENT = 4;
/** The byte at the position, or -1 if there is no whole one. */
const NEXT_BYTE = 5;
/** The bytes in a cell. */
const SIZE = 6;
/** A number that was made while its cell was decoded, or 0 if the cell is absent. */
const KEPT = 7;
/** Another operand, as a signed integer of 32 bits. */
const WRAPPED = 8;
const COMPUTED = 9;

/**
 * An integer computed on the tape, for the record at `at` whose source is selected. It is
 * `raw * scale + add`, plus the operand `plus`; or with `choice`, it is `yes` or `otherwise`.
 * These forms cover nearly every size and key, and take no indirect call.
 */
export class Operand {
  raw = NOTHING;
  /** For a field: the run's cell, counted from the record, and the field's place in the run. */
  cell = 0;
  offset = 0;
  /** For what remains or was consumed: by how many bits it is shifted down. */
  width = 0;
  scale = 1;
  add = 0;
  compute: ((tape: Tape, at: number) => number) | null = null;
  inner: Operand | null = null;
  plus: Operand | null = null;
  choice: Condition | null = null;
  yes: Operand | null = null;
  otherwise: Operand | null = null;
  /** It is a field as it is. */
  isField = false;
  /*
   * Once a field of a class has held a number that is no small integer, all its values are boxed, and so is
   * whatever is computed from them, down to the tape's position. So evaluation reads these copies if it can.
   */
  smallScale = 1;
  smallAdd = 0;
  isSmall = true;

  /** Its value always lies in `low..high`. */
  constructor(
    public low: number,
    public high: number,
  ) {}

  get isConstant(): boolean {
    return this.raw === NOTHING && this.plus === null && this.choice === null;
  }

  with(parts: Partial<Operand>): Operand {
    const copy = Object.assign(new Operand(0, 0), this, parts);
    copy.isField = copy.raw === FIELD && copy.scale === 1 && copy.add === 0 && copy.plus === null;
    copy.smallScale = copy.scale | 0;
    copy.smallAdd = copy.add | 0;
    copy.isSmall = copy.smallScale === copy.scale && copy.smallAdd === copy.add;
    return copy;
  }
}

export function evaluate(operand: Operand, tape: Tape, at: number): number {
  return operand.isField ? fieldOf(operand, tape, at) : evaluateSum(operand, tape, at);
}

function fieldOf({ cell, offset, width }: Operand, tape: Tape, at: number): number {
  const bit = tape.ints[at + cell] + offset;
  if (tape.trace !== null) tape.trace.add(bit, width);
  return readUnsigned(tape.data, tape.origin, bit, width);
}

function evaluateSum(first: Operand, tape: Tape, at: number): number {
  let sum = 0;
  for (let term: Operand | null = first; term !== null;) {
    if (term.choice !== null) {
      term = holds(term.choice, tape, at) ? term.yes : term.otherwise;
      continue;
    }
    const { raw } = term;
    let value = 0;
    if (raw === FIELD) value = fieldOf(term, tape, at);
    else if (raw === REMAINING) value = (tape.limit - tape.position) >> term.width;
    else if (raw === PRESENT) value = tape.ints[at + term.cell + START] === ABSENT ? 0 : 1;
    else if (raw === CONSUMED) value = (tape.position - tape.ints[at + FIRST]) >> term.width;
    else if (raw === SIZE)
      value = (tape.ints[at + term.cell + END] - tape.ints[at + term.cell + START] + 7) >> 3;
    else if (raw === NEXT_BYTE) value = peek(tape);
    else if (raw === KEPT) value = keptIn(tape, at + term.cell);
    else if (raw === WRAPPED) value = evaluateSum(term.inner as Operand, tape, at) | 0;
    else if (term.compute !== null) value = term.compute(tape, at);
    sum += term.isSmall ? value * term.smallScale + term.smallAdd : value * term.scale + term.add;
    term = term.plus;
  }
  return sum;
}

function keptIn({ ints, refs, trace }: Tape, cell: number): number {
  if (trace !== null) trace.spoilt = true;
  const value = ints[cell + START] === ABSENT ? 0 : refs[ints[cell + LINK]];
  return typeof value === "number" ? value : Number(value ?? 0);
}

function peek({ position, limit, data, origin, trace }: Tape): number {
  if ((position & 7) !== 0 || position + 8 > limit) return -1;
  if (trace !== null) trace.add(position, 8);
  return data[origin + (position >> 3)];
}

export function constant(value: number): Operand {
  return new Operand(value, value).with({ add: value });
}

export function computed(low: number, high: number, compute: (tape: Tape, at: number) => number): Operand {
  return new Operand(low, high).with({ raw: COMPUTED, compute });
}

export function runField(cell: number, offset: number, width: number): Operand {
  return new Operand(0, 2 ** width - 1).with({ raw: FIELD, cell, offset, width });
}

export function kept(low: number, high: number, cell: number): Operand {
  return new Operand(low, high).with({ raw: KEPT, cell });
}

export function wrapped(inner: Operand): Operand {
  return new Operand(-(2 ** 31), 2 ** 31 - 1).with({ raw: WRAPPED, inner });
}

export function remaining(most: number): Operand {
  return new Operand(0, most).with({ raw: REMAINING });
}

export function consumed(most: number): Operand {
  return new Operand(0, most).with({ raw: CONSUMED });
}

export function presenceOf(cell: number): Operand {
  return new Operand(0, 1).with({ raw: PRESENT, cell });
}

export function sizeOf(cell: number, most: number): Operand {
  return new Operand(0, most).with({ raw: SIZE, cell });
}

export function nextByte(): Operand {
  return new Operand(0, 0xff).with({ raw: NEXT_BYTE });
}

export function either(choice: Condition, yes: Operand, otherwise: Operand): Operand {
  return new Operand(Math.min(yes.low, otherwise.low), Math.max(yes.high, otherwise.high)).with({
    choice,
    yes,
    otherwise,
  });
}

/** `operand * scale + add`. */
export function affine(operand: Operand, scale: number, add: number): Operand {
  const { choice, yes, otherwise, plus } = operand;
  if (choice && yes && otherwise)
    return either(choice, affine(yes, scale, add), affine(otherwise, scale, add));
  // Adding 0 turns -0 into 0, which keeps these numbers small integers.
  const ends = [operand.low * scale + add, operand.high * scale + add];
  return operand.with({
    low: Math.min(...ends),
    high: Math.max(...ends),
    scale: operand.scale * scale + 0,
    add: operand.add * scale + add + 0,
    plus: plus && affine(plus, scale, 0),
  });
}

export function sum(a: Operand, b: Operand): Operand {
  if (b.isConstant) return affine(a, 1, b.add);
  if (a.isConstant) return affine(b, 1, a.add);
  const first = a.choice ? computed(a.low, a.high, (tape, at) => evaluate(a, tape, at)) : a;
  return first.with({ low: a.low + b.low, high: a.high + b.high, plus: first.plus ? sum(first.plus, b) : b });
}

/** `operand >> bits` without a call, where it is a field or a count of bits; else null. */
export function shiftedDown(operand: Operand, bits: number): Operand | null {
  const high = Math.floor(operand.high / 2 ** bits);
  if (operand.isField)
    return bits < operand.width ? operand.with({ width: (operand.width - bits) | 0, high }) : constant(0);
  const plain =
    (operand.raw === REMAINING || operand.raw === CONSUMED) &&
    operand.scale === 1 &&
    operand.add === 0 &&
    operand.plus === null;
  return plain ? operand.with({ width: (operand.width + bits) | 0, high }) : null;
}

/** The same about a record that lies at `offset` in the run at `cell` of another; null if it is more than its fields. */
function operandWithin(operand: Operand, cell: number, offset: number): Operand | null {
  if (operand.raw > FIELD || operand.choice) return null;
  const plus = operand.plus && operandWithin(operand.plus, cell, offset);
  return operand.plus && !plus ? null : operand.with({ cell, offset: operand.offset + offset, plus });
}

/**
 * Holds when its operand lies in `low..high`, or with `inside` false when it does not.
 * Where `ifTrue` or `ifFalse` is set for the outcome, that condition decides instead.
 */
export class Condition {
  /** As in `Operand`. */
  readonly smallLow: number;
  readonly smallHigh: number;
  readonly isSmall: boolean;

  constructor(
    readonly operand: Operand,
    readonly low: number,
    readonly high: number,
    readonly inside: boolean,
    readonly ifTrue: Condition | null = null,
    readonly ifFalse: Condition | null = null,
  ) {
    this.smallLow = low | 0;
    this.smallHigh = high | 0;
    this.isSmall = this.smallLow === low && this.smallHigh === high;
  }

  /** A copy of all the tests that it leads to, each made by `make` from the copies of those after it. */
  private mapped(
    make: (test: Condition, ifTrue: Condition | null, ifFalse: Condition | null) => Condition,
  ): Condition {
    const copies = new Map<Condition, Condition>();
    const copy = (test: Condition): Condition => {
      if (!copies.has(test))
        copies.set(test, make(test, test.ifTrue && copy(test.ifTrue), test.ifFalse && copy(test.ifFalse)));
      return copies.get(test) as Condition;
    };
    return copy(this);
  }

  and(other: Condition): Condition {
    return this.mapped(
      ({ operand, low, high, inside }, yes, no) =>
        new Condition(operand, low, high, inside, yes ?? other, no),
    );
  }

  or(other: Condition): Condition {
    return this.mapped(
      ({ operand, low, high, inside }, yes, no) =>
        new Condition(operand, low, high, inside, yes, no ?? other),
    );
  }

  not(): Condition {
    return this.mapped(
      ({ operand, low, high, inside }, yes, no) => new Condition(operand, low, high, !inside, no, yes),
    );
  }

  within(cell: number, offset: number): Condition | null {
    let moves = true;
    const moved = this.mapped(({ operand, low, high, inside }, yes, no) => {
      const inner = operandWithin(operand, cell, offset);
      moves &&= inner !== null;
      return new Condition(inner ?? operand, low, high, inside, yes, no);
    });
    return moves ? moved : null;
  }
}

export function holds(first: Condition, tape: Tape, at: number): boolean {
  for (let test = first; ;) {
    const value = evaluate(test.operand, tape, at);
    const isInside = test.isSmall
      ? value >= test.smallLow && value <= test.smallHigh
      : value >= test.low && value <= test.high;
    const outcome = isInside === test.inside;
    const next = outcome ? test.ifTrue : test.ifFalse;
    if (next === null) return outcome;
    test = next;
  }
}

export function nonZero(operand: Operand): Condition {
  return new Condition(operand, 0, 0, false);
}

export function conditionOf(test: (tape: Tape, at: number) => boolean): Condition {
  return nonZero(computed(0, 1, (tape, at) => (test(tape, at) ? 1 : 0)));
}
