import type { Budget } from "../budget.js";
import type { BitStream, Bytes } from "../bytes.js";
import type { Backing, Struct } from "../struct.js";
import type { Value } from "../value.js";
import { FIELD_BITS, Head, NEW_LITERAL, POOLED, running, SMALL, Word, type Code } from "./code.js";
import { Op, Source } from "./instruction.js";

/**
 * Runs from `start` for as long as instructions need no call, and returns where it stopped. Without calls,
 * the loop keeps its state in the processor's registers, which makes it three times as fast.
 * Operations are told apart by comparisons: where a processor predicts indirect jumps badly, as under many
 * hypervisors, that is three times as fast again as the jump table of a `switch`.
 */
export function sprint(code: Code, start: number, registers: Value[], budget: Budget): number {
  const { words } = running;
  const { constants } = code;
  for (let at = start | 0; ;) {
    const head = words[at];
    const op = head & (Head.Op | Head.General);
    if (op >= Op.Builtin) return at;
    const first = words[(at + Word.A) | 0];
    const source = head & Head.Source;
    let a: Value;
    if (source === 0) a = registers[first];
    else if (source < Source.Annotation << Head.SourceShift) {
      if (source === Source.Small << Head.SourceShift) a = first;
      else if (source === Source.Constant << Head.SourceShift) a = constants[first];
      else if ((a = code.variables[first]) === undefined) return at;
    } else {
      const record = registers[first] as Struct | null | undefined;
      if (record === undefined || record === null) return at;
      const field = words[(at + Word.Field) | 0];
      if (source === Source.Annotation << Head.SourceShift) {
        const { annotations } = record;
        a = annotations !== null && field < annotations.values.length ? annotations.values[field] : undefined;
      } else if (record.tag !== words[(at + Word.Tag) | 0]) return at;
      else if (source < Source.Byte << Head.SourceShift) a = (record.values as Value[])[field];
      else if (source === Source.Size << Head.SourceShift) {
        const { ints } = record.backing as Backing;
        const cell = (record.at + field) | 0;
        if (ints[cell] < 0) return at;
        a = (ints[(cell + 1) | 0] - ints[cell] + 7) >> 3;
      } else {
        // `bitsAt`, which the engine cannot be relied on to inline.
        const { data } = record;
        const from = (record.head + field) | 0;
        const mask = head >>> Head.MaskShift;
        const shift = head >> Head.ShiftShift;
        let bits = data[from];
        if (source === Source.Byte << Head.SourceShift) {
          bits = (bits >> shift) & mask;
          if (op === Op.Above) {
            at = words[(at + (bits > words[(at + Word.Number) | 0] ? Word.Next : Word.Other)) | 0];
            continue;
          }
        } else {
          bits = (bits << 8) | data[(from + 1) | 0];
          if (source === Source.Word << Head.SourceShift)
            bits = (bits << 16) | (data[(from + 2) | 0] << 8) | data[(from + 3) | 0];
          bits = (bits << mask) >>> (shift + mask);
        }
        a = bits;
      }
    }
    if (op < Op.True) {
      if (typeof a !== "number") return at;
      const number = words[(at + Word.Number) | 0];
      if (op < Op.Equal) {
        const holds = op === Op.IsNumber ? a === number : op === Op.Below ? a < number : a > number;
        at = holds ? words[(at + Word.Next) | 0] : words[(at + Word.Other) | 0];
        continue;
      }
      const second = words[(at + Word.B) | 0];
      let b: Value;
      if (second < 0) b = second === SMALL ? number : constants[POOLED - second];
      else if ((head & Head.SecondField) === 0) b = registers[second];
      else {
        const record = registers[second] as Struct | null | undefined;
        if (record === undefined || record === null || record.tag !== number >> FIELD_BITS) return at;
        b = (record.values as Value[])[number & ((1 << FIELD_BITS) - 1)];
      }
      if (typeof b !== "number") return at;
      if (op < Op.Ahead) {
        const holds = op === Op.Equal ? a === b : op === Op.Less ? a < b : a <= b;
        at = holds ? words[(at + Word.Next) | 0] : words[(at + Word.Other) | 0];
        continue;
      }
      const signed = (head & Head.Signed) !== 0;
      if (op >= Op.LongAdd) {
        const sum = op === Op.LongAdd ? a + b : a - b;
        if (sum > Number.MAX_SAFE_INTEGER || sum < (signed ? Number.MIN_SAFE_INTEGER : 0)) return at;
        registers[words[(at + Word.To) | 0]] = sum;
      } else {
        // `wordOf`, for the same reason.
        const left = a | 0;
        const right = b | 0;
        let word: number;
        if (op <= Op.Subtract) {
          if (op === Op.Ahead) {
            at = ((left - right) | 0) > 0 ? words[(at + Word.Next) | 0] : words[(at + Word.Other) | 0];
            continue;
          }
          word = op === Op.Add ? (left + right) | 0 : (left - right) | 0;
        } else if (op <= Op.Or) word = op === Op.And ? left & right : left | right;
        else if (op <= Op.Multiply) word = op === Op.ShiftLeft ? left << right : Math.imul(left, right);
        else {
          word = op === Op.Wrap ? left << right : left;
          word = signed ? word >> right : (word >>> right) | 0;
        }
        if (word >= 0 || signed) registers[words[(at + Word.To) | 0]] = word;
        else registers[words[(at + Word.To) | 0]] = word >>> 0;
      }
    } else if (op < Op.Move) {
      let holds: boolean;
      if (op === Op.True) holds = a === true;
      else if (a === undefined) holds = op === Op.Nothing;
      else if (a === null) holds = op === Op.Null;
      else {
        holds = op >= Op.Present;
        if (op === Op.Take) registers[words[(at + Word.Number) | 0]] = a;
      }
      if (!holds) {
        at = words[(at + Word.Other) | 0];
        continue;
      }
    } else if (op === Op.Move) registers[words[(at + Word.To) | 0]] = a;
    else if (op < Op.Store) {
      if (!a) return at;
      let result: Value = a;
      if (op === Op.ByteCount) result = (a as Bytes).end - (a as Bytes).start;
      else if (op === Op.ByteAt) {
        const second = words[(at + Word.B) | 0];
        const index =
          second >= 0 ? registers[second] : second === SMALL ? words[(at + Word.Number) | 0] : null;
        const { data, start, end } = a as Bytes;
        if (typeof index !== "number" || index < 0 || index >= end - start) return at;
        result = data[start + index];
      } else if (op >= Op.BytePosition) {
        const { bytes, position } = a as BitStream;
        result = position >> 3;
        if ((position & 7) !== 0 || result >= bytes.end - bytes.start) return at;
        if (op === Op.TakeByte) (a as BitStream).position = position + 8;
        if (op !== Op.BytePosition) result = bytes.data[bytes.start + result];
      }
      registers[words[(at + Word.To) | 0]] = result;
    } else if (op < Op.Turn) {
      const record = registers[words[(at + Word.B) | 0]] as Struct | null | undefined;
      if (record === undefined || record === null) return at;
      // What may hold a frame's bytes must be retained.
      if (typeof a === "object" || typeof a === "function") return at;
      const number = words[(at + Word.Number) | 0];
      if (op === Op.Store) {
        if (record.tag !== words[(at + Word.To) | 0] || record.frozen) return at;
        (record.values as Value[])[number] = a;
      } else {
        const { annotations } = record;
        if (annotations === null || number >= annotations.values.length) return at;
        annotations.values[number] = a;
      }
    } else if (op === Op.Turn) {
      if (budget.steps <= 0) return at;
      budget.steps--;
    } else {
      const { pieces, piecesEnd } = code;
      let literal = words[(at + Word.Number) | 0];
      if (op === Op.Recall) literal = (constants[(literal + (a as number)) | 0] as number) | 0;
      if (literal === NEW_LITERAL || piecesEnd === pieces.length) return at;
      if (op === Op.Recall || a === null) pieces[piecesEnd + 1] = NaN;
      else if (Number.isFinite(a)) pieces[piecesEnd + 1] = a as number;
      else return at;
      pieces[piecesEnd] = literal;
      code.piecesEnd = piecesEnd + 2;
    }
    at = words[(at + Word.Next) | 0];
  }
}

/** The 32 bits of the result. */
export function wordOf(op: Op, a: number, b: number, signed: boolean): number {
  if (op <= Op.Subtract) return op === Op.Add ? (a + b) | 0 : (a - b) | 0;
  if (op <= Op.Or) return op === Op.And ? a & b : a | b;
  if (op <= Op.Multiply) return op === Op.ShiftLeft ? a << b : Math.imul(a, b);
  const raised = op === Op.Wrap ? a << b : a;
  return signed ? raised >> b : (raised >>> b) | 0;
}

/** In one byte `mask` picks the bits; in more, it says how many of the top 32 to drop. */
export function bitsAt(data: Uint8Array, at: number, head: number): number {
  const mask = head >>> Head.MaskShift;
  const shift = head >> Head.ShiftShift;
  const bits = data[at];
  if ((head & Head.Source) === Source.Byte << Head.SourceShift) return (bits >> shift) & mask;
  let word = (bits << 8) | data[(at + 1) | 0];
  if ((head & Head.Source) === Source.Word << Head.SourceShift)
    word = (word << 16) | (data[(at + 2) | 0] << 8) | data[(at + 3) | 0];
  return (word << mask) >>> (shift + mask);
}
