import { Annotations } from "../annotations.js";
import type { Budget } from "../budget.js";
import { Bytes } from "../bytes.js";
import type { Routine } from "../calls.js";
import { BREAK, CONTINUE, NEXT, RETURN, type Env } from "../host.js";
import { countOf, share } from "../sequences.js";
import { retain, Struct } from "../struct.js";
import type { TextSink } from "../text.js";
import type { Value } from "../value.js";
import type { Body } from "./body.js";
import { Code, Head, NEW_LITERAL, NO_LITERAL, POOLED, running, SMALL, Word } from "./code.js";
import { Op, Source, type SecondField } from "./instruction.js";
import { bitsAt, sprint, wordOf } from "./sprint.js";

type Holder = Struct | null | undefined;

/** A joined string longer than this is checked against the limits. */
const SHORT_TEXT = 4096;
/** Locals are used again for this many frames. Kept longer, they would be old objects, which are slow to store in. */
const SPARE_FRAMES = 256;

/** The code of one interpreter, and the general way to run each instruction of it. */
export class Machine extends Code {
  /** Where `Write` writes. */
  sink: TextSink | null = null;
  /** The bodies that hold on to locals for their next run. */
  readonly withSpares: Body[] = [];
  private frames = 0;

  constructor(private readonly budget: Budget) {
    super();
  }

  nextFrame(): void {
    if (++this.frames < SPARE_FRAMES) return;
    this.frames = 0;
    for (const body of this.withSpares.splice(0)) body.dropSpare();
  }

  /** Runs from `at` until the body ends, and returns how. `env.locals` has room for every register. */
  execute(at: number, env: Env): number {
    const registers = env.locals;
    for (;;) {
      let head = this.words[at];
      if ((head & (Head.Op | Head.General)) < Op.Builtin) {
        if (running.words !== this.words) running.words = this.words;
        head = this.words[(at = sprint(this, at, registers, this.budget))];
        if (this.piecesEnd !== 0) this.writePieces();
      }
      const op = head & Head.Op;
      const { words } = this;
      if (op >= Op.End) {
        if (op === Op.End) return words[at + Word.Number];
        at = this.proceed(at, env);
        if (at < 0) return ~at;
        continue;
      }
      const a = (head & Head.Source) === 0 ? registers[words[at + Word.A]] : this.fetch(at, env);
      if (op === Op.Return) {
        env.result = a;
        return RETURN;
      }
      const second = words[at + Word.B];
      const number = words[at + Word.Number];
      const to = words[at + Word.To];
      const b = second >= 0 ? registers[second] : second === SMALL ? number : this.constants[POOLED - second];
      let holds = true;
      if (op === Op.Builtin) registers[to] = this.sites[number].call(a, b, registers);
      else if (op === Op.Move) registers[to] = a;
      else if (op === Op.Element) holds = this.takeElement(at, a, registers);
      else if (op === Op.IsRecord) holds = a instanceof Struct && a.shape.isA(b as string);
      else if (op === Op.Annotate) this.annotate(at, b as Holder, a);
      else if (op === Op.Write) this.write(at, a);
      else holds = this.step(at, a, b, env);
      at = holds ? words[at + Word.Next] : to;
    }
  }

  /** The rarer operations. Returns false for a test that fails. */
  private step(at: number, a: Value, held: Value, env: Env): boolean {
    const { words } = this;
    const head = words[at];
    const op = head & Head.Op;
    const number = words[at + Word.Number];
    const b =
      (head & Head.SecondField) === 0 ? held : (this.instructionAt(at).secondField as SecondField).load(env);
    if (op < Op.Ahead) {
      if (typeof a === "string") this.words[at] |= Head.General;
      return compares(op, a, op < Op.Equal ? number : b);
    }
    if (op === Op.Ahead) return (this.generally(at, a, b) as number) > 0;
    if (op >= Op.True && op <= Op.Take) {
      if (op === Op.True) return a === true;
      if (a === undefined || a === null) return op === (a === null ? Op.Null : Op.Nothing);
      if (op === Op.Take) env.locals[number] = a;
      return op >= Op.Present;
    }
    if (op === Op.Store) this.store(at, b as Holder, a);
    else if (op === Op.Turn) this.turn(at);
    else if (op === Op.Recall) this.recall(at, a, env);
    else {
      const to = words[at + Word.To];
      env.locals[to] = op === Op.Call || op === Op.Closure ? this.call(at, a, env) : this.calculate(at, a, b);
    }
    return true;
  }

  /** The result where the operation's short cut does not apply. */
  private generally(at: number, a: Value, b: Value): Value {
    return this.instructionAt(at).apply(a, b);
  }

  /** A first operand that is not simply a register. */
  private fetch(at: number, env: Env): Value {
    const { words } = this;
    const head = words[at];
    const source = (head & Head.Source) >> Head.SourceShift;
    const first = words[at + Word.A];
    if (source === Source.Variable) return this.variables[first] ?? this.instructionAt(at).load(env);
    if (source < Source.Annotation) return source === Source.Small ? first : this.constants[first];
    const record = env.locals[first] as Holder;
    const field = words[at + Word.Field];
    const tag = words[at + Word.Tag];
    if (record === null || record === undefined) return this.instructionAt(at).load(env);
    if (source === Source.Annotation) return record.annotations?.at(field);
    const { backing, shape } = record;
    if (source <= Source.Decoded) {
      if (record.tag === tag) return (record.values as Value[])[field];
      if (source === Source.Decoded) {
        if (backing !== null) words[at] = head | Head.General;
        return record.get(field);
      }
    } else if (source === Source.Size) {
      const size = backing !== null && shape.headTag === tag ? backing.sizeAt(record.at, field) : -1;
      if (size >= 0) return size;
    } else if (source === Source.Octets) {
      const end = head >> Head.ShiftShift;
      const bytes = backing !== null && shape.headTag === tag ? backing.bytesAt(record.at, field, end) : null;
      if (bytes !== null) return bytes;
    } else if (record.tag === tag || (shape.headTag === tag && backing !== null && backing.expose(record)))
      return bitsAt(record.data, record.head + field, head);
    return this.instructionAt(at).load(env);
  }

  private takeElement(at: number, collection: Value, registers: Value[]): boolean {
    const count = this.words[at + Word.B];
    const to = this.words[at + Word.Number];
    const index = registers[count] as number;
    if (Array.isArray(collection)) {
      if (index >= collection.length) return false;
      registers[to] = collection[index];
    } else if (collection instanceof Bytes) {
      if (index >= collection.length) return false;
      registers[to] = collection.data[collection.start + index];
    } else if (typeof collection === "string" && index < collection.length) registers[to] = collection[index];
    else return false;
    registers[count] = index + 1;
    this.turn(at);
    return true;
  }

  private call(at: number, receiver: Value, env: Env): Value {
    const { op, routine, more, run } = this.instructionAt(at);
    if (op === Op.Closure) return run(env);
    const inner = (routine as Routine).enter();
    for (let slot = 0; slot < more.length; slot++) inner.locals[slot] = env.locals[more[slot]];
    return (routine as Routine).run(receiver as Struct | null, inner);
  }

  private calculate(at: number, a: Value, b: Value): Value {
    const head = this.words[at];
    const op = head & Head.Op;
    if (op < Op.True) {
      const result = typeof a === "number" && typeof b === "number" ? ofNumbers(head, a, b) : undefined;
      return result ?? this.generally(at, a, b);
    }
    if (op === Op.Require) return a ?? this.generally(at, a, b);
    if (op === Op.Count || op === Op.ByteCount) return countOf(a);
    if (op === Op.ByteAt && a instanceof Bytes && typeof b === "number" && b >= 0 && b < a.length)
      return a.data[a.start + b];
    if (op < Op.Store) return this.generally(at, a, b);
    if (op === Op.Share) return share(a);
    const text = ((a ?? "") as string) + ((b ?? "") as string);
    return text.length > SHORT_TEXT ? this.generally(at, text, undefined) : text;
  }

  private store(at: number, record: Holder, value: Value): void {
    if (record?.tag !== this.words[at + Word.To] || record.frozen)
      return void this.generally(at, record, value);
    retain(value);
    (record.values as Value[])[this.words[at + Word.Number]] = value;
  }

  private annotate(at: number, record: Holder, value: Value): void {
    if (record === null || record === undefined) return void this.generally(at, record, value);
    if (record.lasting) retain(value);
    (record.annotations ??= new Annotations()).put(this.words[at + Word.Number], value);
  }

  private write(at: number, value: Value): void {
    const sink = this.sink as TextSink;
    let literal = this.words[at + Word.Number];
    if (literal === NEW_LITERAL)
      literal = this.words[at + Word.Number] = sink.literalOf(this.instructionAt(at).text);
    if (literal !== NO_LITERAL) sink.literal(literal);
    if (typeof value === "number") sink.integer(value);
    else if (value !== null && value !== undefined)
      sink.text(typeof value === "string" ? value : String(value));
  }

  private writePieces(): void {
    const { pieces, piecesEnd } = this;
    const sink = this.sink as TextSink;
    this.piecesEnd = 0;
    for (let index = 0; index < piecesEnd; index += 2) {
      const literal = pieces[index] | 0;
      if (literal !== NO_LITERAL) sink.literal(literal);
      if (!Number.isNaN(pieces[index + 1])) sink.integer(pieces[index + 1]);
    }
  }

  private recall(at: number, bits: Value, env: Env): void {
    const sink = this.sink as TextSink;
    const text = this.instructionAt(at).run(env) as string;
    if (typeof bits === "number") this.constants[this.words[at + Word.Number] + bits] = sink.literalOf(text);
    sink.text(text);
  }

  /** Returns where the code goes on, or the complement of how the body ends. */
  private proceed(at: number, env: Env): number {
    const { op, run, other, again } = this.instructionAt(at);
    if (op === Op.Unprepared) {
      this.prepare(at, env.locals);
      return at;
    }
    const ending = run(env) as number;
    if (ending === BREAK || ending === CONTINUE) return this.place(ending === BREAK ? other : again);
    if (ending !== NEXT) return ~ending;
    return this.words[at + Word.Next];
  }

  private turn(at: number): void {
    if (--this.budget.steps < 0) throw this.budget.exhausted(this.instructionAt(at).at);
  }
}

/** Undefined if the result is not a safe integer of its type. */
function ofNumbers(head: number, a: number, b: number): number | undefined {
  const op = head & Head.Op;
  const signed = (head & Head.Signed) !== 0;
  if (op < Op.LongAdd) {
    const word = wordOf(op, a | 0, b | 0, signed);
    return signed ? word : word >>> 0;
  }
  const sum = op === Op.LongAdd ? a + b : a - b;
  return sum <= Number.MAX_SAFE_INTEGER && sum >= (signed ? Number.MIN_SAFE_INTEGER : 0) ? sum : undefined;
}

function compares(op: Op, a: Value, b: Value): boolean {
  if (op === Op.Equal || op === Op.IsNumber) return a === b;
  const left = a as string;
  const right = b as string;
  return op === Op.Above ? left > right : op === Op.LessOrEqual ? left <= right : left < right;
}
