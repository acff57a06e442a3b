import type { Place } from "../../syntax/source.js";
import type { Routine } from "../calls.js";
import type { Env } from "../host.js";
import type { Value } from "../value.js";
import type { CallSite } from "./call-site.js";

/*
 * Bodies of functions and rules become linked instructions on registers, which are the locals followed by
 * temporaries. An instruction has up to two operands. `source` says where the first comes from, which may be
 * a field of the record in register `a`. The second is register `b`, or a stored field of the record in it, or
 * `second` if `b` is `CONSTANT`. Whatever has no instruction of its own runs as its closure.
 */
export const enum Source {
  Register,
  /** `first`; in `Code`, one that is a small number needs no pool. */
  Constant,
  Small,
  /** One of the host's `variables`. */
  Variable,
  /** The annotation with the number `field`. */
  Annotation,
  /** Value `field` of a record with the tag `tag`. `Decoded` is for a type that may also lie on a tape. */
  Stored,
  Decoded,
  /** One, two or four bytes at byte `field` of a decoded record's head, shifted down and masked. */
  Byte,
  Half,
  Word,
  /** The number of bytes in the cell `field` of a decoded record. */
  Size,
  /** The bytes in that cell, whose number `shift` is their end. */
  Octets,
}

/** The order matters, as operations are found by halves. */
export const enum Op {
  /** These go to `next` if they hold, and else to `other`. The first three compare with `number`. */
  IsNumber,
  Below,
  Above,
  Equal,
  Less,
  LessOrEqual,
  /** The difference, as a signed 32-bit number, is above zero. */
  Ahead,

  /** These put a value in `to`. First 32-bit arithmetic, `signed` or not. */
  Add,
  Subtract,
  And,
  Or,
  ShiftLeft,
  Multiply,
  ShiftRight,
  /** Drops as many of the top 32 bits as the second operand says. */
  Wrap,
  /** Of 64-bit integers, which go to `apply` unless the operands and the result are safe. */
  LongAdd,
  LongSubtract,

  /** These are tests too. */
  True,
  Nothing,
  Null,
  Present,
  /** As `Present`; if it holds, the operand goes to register `number`. */
  Take,

  /** These put a value in `to`. */
  Move,
  Require,
  ByteCount,
  ByteAt,
  /** Of a stream. */
  BytePosition,
  PeekByte,
  TakeByte,

  /** These put the operand in place `number` of the record in register `b`. `to` is the tag that `Store` needs. */
  Store,
  Annotate,
  /** One turn of a loop, which costs a step. */
  Turn,
  /** Writes `text`, if any, and then the operand, which is an integer or a string. */
  Write,
  /** Writes what `run` gives, which is the same whenever the operand, of up to eight bits, is. */
  Recall,

  /** From here on, they are beyond `sprint`. These put a value in `to`. `site` knows any further operands. */
  Builtin,
  /** `routine`, with its receiver as the first operand and its arguments in `more`. */
  Call,
  /** `run(env)`. */
  Closure,
  Count,
  /** Of strings. */
  Join,
  /** Notes that an array has one more holder. */
  Share,

  /** Tests whether it is a record of the type whose id is the second operand. */
  IsRecord,
  /** Puts the next element of the collection in register `number`, or goes to `other`. Register `b` counts them. */
  Element,
  Return,
  /** Ends the body with the ending `number`. */
  End,
  /** `run(env)` gives a statement's ending: `other` follows a `break`, and `again` a `continue`. */
  Statement,
  /** The first time, `prepare` decides what it is. */
  Unprepared,
}

export function isBranch(op: Op): boolean {
  return op < Op.Add || (op >= Op.True && op <= Op.Take) || op === Op.IsRecord || op === Op.Element;
}

/** A stored field as a second operand, and the general way to it. */
export interface SecondField {
  readonly tag: number;
  readonly field: number;
  readonly load: (env: Env) => Value;
}

export const CONSTANT = -1;
/** No record has this tag. */
export const NO_TAG = -2;
const NO_REGISTERS: readonly number[] = [];

export class Instruction {
  source = Source.Register;
  a = 0;
  b = CONSTANT;
  first: Value = undefined;
  second: Value = undefined;
  secondField: SecondField | null = null;
  /** Nothing else reads register `a`. */
  usesUp = false;
  to = 0;
  number = 0;
  signed = false;
  tag = NO_TAG;
  field = 0;
  shift = 0;
  mask = 0;
  next: Instruction;
  other: Instruction;
  again: Instruction;
  site: CallSite | null = null;
  routine: Routine | null = null;
  more = NO_REGISTERS;
  text = "";
  /** The general way to the first operand, for a record to which its short cut does not apply. */
  load: (env: Env) => Value = unset;
  run: (env: Env) => Value = unset;
  /** The general way to the result, where the operation's short cut does not apply. */
  apply: (a: Value, b: Value) => Value = unset;
  prepare: (registers: Value[]) => Instruction = unset;
  prepared: Instruction | null = null;
  /** Its place in the `Code`, once it has one. */
  address = -1;

  constructor(
    readonly op: Op,
    next: Instruction | null,
    readonly at: Place | undefined,
  ) {
    this.next = this.other = this.again = next ?? this;
  }

  with(parts: Partial<Instruction>): this {
    return Object.assign(this, parts);
  }
}

function unset(): never {
  throw new Error("the instruction has no such function");
}
