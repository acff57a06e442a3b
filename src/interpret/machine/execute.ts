import { Annotations } from "../annotations.js";
import type { Budget } from "../budget.js";
import type { Bytes } from "../bytes.js";
import { BREAK, CONTINUE, NEXT, RETURN, type Env } from "../host.js";
import { retain, type Struct } from "../struct.js";
import type { Value } from "../value.js";
import { CONSTANT, Op, type Instruction } from "./instruction.js";

/** A joined string longer than this is checked against the limits. */
const SHORT_TEXT = 4096;

/**
 * Runs from `step` until the body ends, and returns how. `env.locals` has room for every register.
 * The operations are told apart by comparisons, the commonest first: where a processor predicts indirect
 * jumps badly, as under many hypervisors, that is twice as fast as the jump table of a `switch`.
 */
export function execute(step: Instruction, env: Env, budget: Budget): number {
  const registers = env.locals;
  for (;;) {
    const { op } = step;
    const a = registers[step.a];
    const b = step.b === CONSTANT ? step.constant : registers[step.b];
    if (op < Op.Move) {
      let holds: boolean;
      if (op === Op.Equal) holds = a === b;
      else if (op === Op.True) holds = a === true;
      else if (op === Op.FlagSet) {
        const bits = bitsOf(a as Struct | null, step);
        holds = bits < 0 ? step.run(env) === true : bits !== 0;
      } else if (op === Op.Present) holds = a !== undefined && a !== null;
      else holds = compare(op, a as number, b as number);
      step = holds ? step.next : step.other;
      continue;
    }
    if (op < Op.Store) {
      let result: Value;
      if (op === Op.Move) result = b;
      else if (op === Op.Field) {
        const values = valuesOf(a as Struct | null, step);
        result = values === null ? decodedField(a as Struct | null, step, env) : values[step.index];
      } else if (op === Op.Bits) {
        const bits = bitsOf(a as Struct | null, step);
        result = bits < 0 ? step.run(env) : bits;
      } else if (op === Op.Closure) result = step.run(env);
      else if (op === Op.Join) {
        result = ((a ?? "") as string) + ((b ?? "") as string);
        if (result.length > SHORT_TEXT) step.apply(result, undefined);
      } else if (op <= Op.Subtract) {
        const sum = op === Op.Add ? (a as number) + (b as number) : (a as number) - (b as number);
        result = step.signed ? sum | 0 : sum >>> 0;
      } else if (op === Op.Require) result = a ?? step.run(env);
      else if (op === Op.Apply) result = step.apply(a, b);
      else result = op < Op.Wrap ? lookInto(a, b, step, env) : calculate(a as number, b as number, step);
      registers[step.to] = result;
    } else if (op === Op.Store) {
      const values = valuesOf(a as Struct | null, step);
      if (values === null || typeof b === "object" || typeof b === "function" || (a as Struct).frozen)
        step.apply(a, b);
      else values[step.index] = b;
    } else if (op === Op.Annotate) annotate(a as Struct | null, b, step, env);
    else if (op === Op.Return) {
      env.result = b;
      return RETURN;
    } else if (op === Op.End) return step.index;
    else if (op === Op.Statement) {
      const ending = step.run(env) as number;
      if (ending !== NEXT) {
        if (ending !== BREAK && ending !== CONTINUE) return ending;
        step = ending === BREAK ? step.other : step.again;
        continue;
      }
    } else if (op === Op.Turn) budget.spend(1, step.at);
    else {
      step.prepare(step, registers);
      continue;
    }
    step = step.next;
  }
}

function compare(op: Op, a: number, b: number): boolean {
  if (op === Op.Less) return a < b;
  if (op === Op.Greater) return a > b;
  return op === Op.LessOrEqual ? a <= b : a >= b;
}

/** -1 where the short cut does not apply. */
function bitsOf(record: Struct | null | undefined, step: Instruction): number {
  if (record === null || record === undefined || record.shape !== step.shape || record.backing === null)
    return -1;
  return record.backing.bitsAt(record.at, step.index, step.offset, step.width);
}

function valuesOf(record: Struct | null | undefined, step: Instruction): Value[] | null {
  return record !== null && record !== undefined && record.shape === step.shape ? record.values : null;
}

function decodedField(record: Struct | null | undefined, step: Instruction, env: Env): Value {
  return record?.shape === step.shape ? record.get(step.index) : step.run(env);
}

function annotate(record: Struct | null | undefined, value: Value, step: Instruction, env: Env): void {
  if (record === null || record === undefined) return void step.run(env);
  if (record.lasting) retain(value);
  (record.annotations ??= new Annotations()).put(step.index, value);
}

function lookInto(whole: Value, part: Value, step: Instruction, env: Env): Value {
  const { op } = step;
  if (whole === null || whole === undefined) return op === Op.ByteCount ? 0 : step.run(env);
  if (op === Op.Annotation) return (whole as Struct).annotations?.at(step.index);

  if (op === Op.Flag) {
    const bits = bitsOf(whole as Struct, step);
    return bits < 0 ? step.run(env) : bits !== 0;
  }
  const { data, start, end } = whole as Bytes;
  if (op === Op.ByteCount) return end - start;
  return (part as number) >= 0 && (part as number) < end - start
    ? data[start + (part as number)]
    : step.run(env);
}

function calculate(a: number, b: number, { op, signed, index }: Instruction): number {
  if (op === Op.Wrap) return signed ? (a << index) >> index : (a << index) >>> index;
  if (op === Op.ShiftRight) return signed ? a >> b : a >>> b;
  const word = op === Op.Multiply ? Math.imul(a, b) : op === Op.And ? a & b : op === Op.Or ? a | b : a << b;
  return signed ? word : word >>> 0;
}
