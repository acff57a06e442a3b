import type { Place } from "../../syntax/source.js";
import type { Env } from "../host.js";
import type { Shape } from "../shape.js";
import type { Value } from "../value.js";

/*
 * Bodies of functions and rules run as linked instructions on registers, which are the locals followed by
 * temporaries. Reading a local or a constant is then no call, where with closures it is most of the calls.
 * `a` and `b` are the registers read, and `to` the one written; a `b` of `CONSTANT` stands for `constant`.
 * Whatever has no instruction of its own runs as its closure.
 */
export const enum Op {
  /** These go to `next` if they hold, and else to `other`. */
  Equal,
  True,
  /** A boolean in a run of the decoded record `a`. */
  FlagSet,
  Present,
  Less,
  LessOrEqual,
  Greater,
  GreaterOrEqual,

  /** These give a value. */
  Move,
  /** Field `index` of the record `a`. */
  Field,
  /** A big-endian number in a run of the decoded record `a`. */
  Bits,
  /** `run(env)`. */
  Closure,
  /** `a + b`, of strings. */
  Join,
  /** 32-bit arithmetic, `signed` or not. */
  Add,
  Subtract,
  /** `a`, which must have a value. */
  Require,
  /** `apply(a, b)`. */
  Apply,
  Annotation,
  ByteCount,
  ByteAt,
  Flag,
  /** Keeps the low `32 - index` bits. */
  Wrap,
  Multiply,
  And,
  Or,
  ShiftLeft,
  ShiftRight,

  /** These have effects. */
  Store,
  Annotate,
  Return,
  /** Ends the body with the ending `index`. */
  End,
  /** `run(env)` gives a statement's ending: `other` follows a `break`, and `again` a `continue`. */
  Statement,
  /** One turn of a loop, which costs a step. */
  Turn,
  /** The first time, `prepare` decides what it is. */
  Unprepared,
}

export const CONSTANT = -1;

/** One class for all, so that the loop sees one shape. */
export class Instruction {
  to = 0;
  a = 0;
  b = CONSTANT;
  constant: Value = undefined;
  index = 0;
  signed = false;
  /** For `Bits` and `Flag`; with `Field` and `Store` they apply only to a record of this shape. */
  shape: Shape | null = null;
  offset = 0;
  width = 0;
  next: Instruction;
  other: Instruction;
  again: Instruction;
  /** Also the general way to the result, where the instruction's short cut does not apply. */
  run: (env: Env) => Value = unset;
  apply: (a: Value, b: Value) => Value = unset;
  prepare: (instruction: Instruction, registers: Value[]) => void = unset;

  constructor(
    public op: Op,
    next: Instruction | null,
    public at: Place | undefined,
  ) {
    this.next = this.other = this.again = next ?? this;
  }

  /** Takes the place of another, so that those that lead here need not change. */
  become(other: Instruction): void {
    if (other.op !== Op.Unprepared) this.with(other);
    else {
      this.prepare = (_, registers): void => {
        if (other.op === Op.Unprepared) other.prepare(other, registers);
        this.become(other);
      };
    }
  }

  with(parts: Partial<Instruction>): this {
    return Object.assign(this, parts);
  }
}

function unset(): undefined {
  return undefined;
}
