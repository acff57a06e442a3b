import type { Value } from "../value.js";
import type { CallSite } from "./call-site.js";
import { CONSTANT, isBranch, Op, Source, type Instruction } from "./instruction.js";

/*
 * Instructions as the machine runs them: eight numbers each, in the order in which they were first reached.
 * A frame runs most of its instructions once, so its time goes to fetching them unless they are this dense.
 *
 * `HEAD` holds the operation and `GENERAL` in its lowest byte, then the source and flags, `shift` and `mask`. `A` is
 * a register, or by the source a number or the index of a constant. `B` is a register, `SMALL` for the number in
 * `NUMBER`, or else the index of a constant, counted down from `POOLED`. With `SECOND_FIELD`, `NUMBER` has the tag
 * and the index of that field. `OTHER` of a test is `TO` of the rest.
 */
export const enum Word {
  Head,
  A,
  Next,
  Other,
  To = Other,
  B,
  Number,
  Tag,
  Field,
  Count,
}

export const enum Head {
  Op = 0x7f,
  /** Its operands have turned out to be of a kind that `sprint` cannot take. */
  General = 0x80,
  SourceShift = 8,
  Source = 15 << 8,
  Signed = 1 << 12,
  SecondField = 1 << 13,
  ShiftShift = 16,
  MaskShift = 24,
}

export const SMALL = -1;
export const POOLED = -2;
export const FIELD_BITS = 12;
/** The `number` of a `Write` with no fixed text, and of one whose text no sink has prepared yet. */
export const NO_LITERAL = -1;
export const NEW_LITERAL = -2;
const MOST_PIECES = 32;
const FIRST_WORDS = 8192;
/** Enough for what most captures reach of the bundled specs. Pages that are never written take no memory. */
const RESIDENT_WORDS = 1 << 18;

/**
 * The words that `sprint` runs. While they have never been replaced, as in a process with one interpreter,
 * the engine compiles their address and length into it, which spares a fifth of its work.
 */
export const running = { words: new Int32Array(RESIDENT_WORDS) };
let isResidentTaken = false;

function firstWords(): Int32Array<ArrayBuffer> {
  if (isResidentTaken) return new Int32Array(FIRST_WORDS);
  isResidentTaken = true;
  return running.words;
}

const isSmall = (value: Value): value is number => typeof value === "number" && Object.is(value | 0, value);

export class Code {
  words = firstWords();
  readonly constants: Value[] = [undefined];
  /** Values that the host knows without a call; where one is undefined, its intrinsic runs. */
  variables: readonly Value[] = [];
  readonly sites: CallSite[] = [];
  /** What `sprint` has left to be written: a literal, then an integer or NaN, and so on. */
  readonly pieces = new Float64Array(2 * MOST_PIECES);
  piecesEnd = 0;
  /** For what is too rare to be in the words. */
  private readonly instructions: Instruction[] = [];
  private readonly pooled = new Map<Value, number>([[undefined, 0]]);

  instructionAt(at: number): Instruction {
    return this.instructions[at / Word.Count];
  }

  /** Adds all that it leads to, as far as that is compiled, and returns where it is. */
  place(entry: Instruction): number {
    const first = this.instructions.length;
    const at = this.addressOf(entry);
    this.encodeFrom(first);
    return at;
  }

  /** Compiles the `Unprepared` instruction at `at`, and puts the first of the result in its place. */
  prepare(at: number, registers: Value[]): void {
    let instruction = this.instructionAt(at);
    while (instruction.op === Op.Unprepared)
      instruction = instruction.prepared ??= instruction.prepare(registers);
    if (instruction.address < 0) instruction.address = at;
    const first = this.instructions.length;
    this.encode((this.instructions[at / Word.Count] = instruction), at);
    this.encodeFrom(first);
  }

  private addressOf(given: Instruction): number {
    let instruction = given;
    while (instruction.prepared) instruction = instruction.prepared;
    if (instruction.address < 0) instruction.address = (this.instructions.push(instruction) - 1) * Word.Count;
    return instruction.address;
  }

  private encodeFrom(first: number): void {
    for (let index = first; index < this.instructions.length; index++)
      this.encode(this.instructions[index], index * Word.Count);
  }

  private encode(instruction: Instruction, at: number): void {
    const { op, first, second, secondField, site } = instruction;
    if (at >= this.words.length) {
      const old = this.words;
      (this.words = new Int32Array(at * 2)).set(old);
    }
    const { words } = this;
    words[at + Word.Head] = op;
    if (op === Op.Unprepared) return;
    let { source, a, b, number } = instruction;
    if (source === Source.Constant)
      [source, a] = isSmall(first) ? [Source.Small, first] : [source, this.pool(first)];
    if (site) number = this.sites.push(site) - 1;
    else if (secondField) number = (secondField.tag << FIELD_BITS) | secondField.field;
    // One constant for each value of the operand, which is to hold its literal.
    else if (op === Op.Recall) number = this.constants.push(...new Array<Value>(256).fill(NEW_LITERAL)) - 256;
    if (b === CONSTANT && isSmall(second) && !site) [b, number] = [SMALL, second];
    else if (b === CONSTANT) b = POOLED - this.pool(second);
    const { signed, shift, mask } = instruction;
    words[at + Word.Head] |=
      (source << Head.SourceShift) |
      (source === Source.Octets ? Head.General : 0) |
      (signed ? Head.Signed : 0) |
      (secondField ? Head.SecondField : 0) |
      (shift << Head.ShiftShift) |
      (mask << Head.MaskShift);
    words[at + Word.A] = a;
    words[at + Word.Next] = this.addressOf(instruction.next);
    words[at + Word.Other] = isBranch(op) ? this.addressOf(instruction.other) : instruction.to;
    words[at + Word.B] = b;
    words[at + Word.Number] = number;
    words[at + Word.Tag] = instruction.tag;
    words[at + Word.Field] = instruction.field;
  }

  private pool(value: Value): number {
    // A map takes the two zeros for one.
    const known = Object.is(value, -0) ? undefined : this.pooled.get(value);
    if (known !== undefined) return known;
    if (value !== 0) this.pooled.set(value, this.constants.length);
    return this.constants.push(value) - 1;
  }
}
