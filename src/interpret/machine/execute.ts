import { Annotations } from "../annotations.js";
import type { Budget } from "../budget.js";
import type { Bytes } from "../bytes.js";
import { BREAK, CONTINUE, NEXT, RETURN, type Env } from "../host.js";
import { retain, type Struct } from "../struct.js";
import type { Value } from "../value.js";
import { CONSTANT, Op, type Instruction } from "./instruction.js";

/** A joined string longer than this takes the general way, which checks it against the limits. */
const SHORT_TEXT = 4096;

/** Runs from `step` until the body ends, and returns how. `env.locals` has room for every register. */
export function execute(step: Instruction, env: Env, budget: Budget): number {
  const registers = env.locals;
  for (;;) {
    const a = registers[step.a];
    const b = step.b === CONSTANT ? step.constant : registers[step.b];
    let result: Value;
    switch (step.op) {
      case Op.Move:
        result = b;
        break;
      case Op.Closure:
        result = step.run(env);
        break;
      case Op.Call: {
        // The function may reach this very instruction, and replace it.
        const { to, next } = step;
        registers[to] = step.run(env);
        step = next;
        continue;
      }
      case Op.Statement: {
        const ending = step.run(env) as number;
        if (ending === NEXT) step = step.next;
        else if (ending === BREAK) step = step.other;
        else if (ending === CONTINUE) step = step.again;
        else return ending;
        continue;
      }
      case Op.Apply:
        result = step.apply(a, b);
        break;
      case Op.Unprepared:
        step.prepare(step, registers);
        continue;
      case Op.Bits:
      case Op.Flag: {
        const record = a as Struct | null;
        const backing = record && record.shape === step.shape ? record.backing : null;
        const bits =
          backing === null ? -1 : backing.bitsAt((record as Struct).at, step.index, step.offset, step.width);
        result = bits < 0 ? step.run(env) : step.op === Op.Flag ? bits !== 0 : bits;
        break;
      }
      case Op.Field: {
        const values = a && (a as Struct).shape === step.shape ? (a as Struct).values : null;
        result = values === null ? step.run(env) : values[step.index];
        break;
      }
      case Op.Store: {
        const values = a && (a as Struct).shape === step.shape ? (a as Struct).values : null;
        if (values === null || typeof b === "object" || typeof b === "function") step.apply(a, b);
        else values[step.index] = b;
        step = step.next;
        continue;
      }
      case Op.Annotation:
        result = a ? (a as Struct).annotations?.at(step.index) : step.run(env);
        break;
      case Op.Annotate:
        if (!a) step.run(env);
        else {
          if ((a as Struct).lasting) retain(b);
          ((a as Struct).annotations ??= new Annotations()).values[step.index] = b;
        }
        step = step.next;
        continue;
      case Op.ByteCount:
        result = a ? (a as Bytes).end - (a as Bytes).start : 0;
        break;
      case Op.ByteAt: {
        const bytes = a as Bytes | null;
        const offset = b as number;
        result =
          bytes && offset >= 0 && offset < bytes.end - bytes.start
            ? bytes.data[bytes.start + offset]
            : step.run(env);
        break;
      }
      case Op.Require:
        result = a ?? step.run(env);
        break;
      case Op.Add:
        result = word((a as number) + (b as number), step.signed);
        break;
      case Op.Subtract:
        result = word((a as number) - (b as number), step.signed);
        break;
      case Op.Multiply:
        result = word(Math.imul(a as number, b as number), step.signed);
        break;
      case Op.And:
        result = word((a as number) & (b as number), step.signed);
        break;
      case Op.Or:
        result = word((a as number) | (b as number), step.signed);
        break;
      case Op.ShiftLeft:
        result = word((a as number) << (b as number), step.signed);
        break;
      case Op.ShiftRight:
        result = step.signed ? (a as number) >> (b as number) : (a as number) >>> (b as number);
        break;
      case Op.Wrap: {
        const high = (a as number) << step.index;
        result = step.signed ? high >> step.index : high >>> step.index;
        break;
      }
      case Op.Join:
        result = ((a ?? "") as string) + ((b ?? "") as string);
        if (result.length > SHORT_TEXT) step.apply(result, undefined);
        break;
      case Op.Equal:
        step = a === b ? step.next : step.other;
        continue;
      case Op.Less:
        step = (a as number) < (b as number) ? step.next : step.other;
        continue;
      case Op.LessOrEqual:
        step = (a as number) <= (b as number) ? step.next : step.other;
        continue;
      case Op.Greater:
        step = (a as number) > (b as number) ? step.next : step.other;
        continue;
      case Op.GreaterOrEqual:
        step = (a as number) >= (b as number) ? step.next : step.other;
        continue;
      case Op.True:
        step = a === true ? step.next : step.other;
        continue;
      case Op.Present:
        step = a !== undefined && a !== null ? step.next : step.other;
        continue;
      case Op.Turn:
        if (--budget.steps < 0) throw budget.exhausted(step.at);
        step = step.next;
        continue;
      case Op.Return:
        env.result = b;
        return RETURN;
      case Op.End:
        return step.index;
    }
    registers[step.to] = result;
    step = step.next;
  }
}

function word(value: number, signed: boolean): number {
  return signed ? value | 0 : value >>> 0;
}
