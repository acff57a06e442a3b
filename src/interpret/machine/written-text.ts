import type { Expr, FunctionDef, Stmt } from "../../model/expression.js";
import { ANY, STRING, VOID } from "../../model/type.js";
import { contains } from "../../model/walk.js";
import type { FieldPlace } from "../host.js";
import type { Interpreter } from "../interpreter.js";
import { formatAsJoin } from "../library/format.js";
import type { Shape } from "../shape.js";

/*
 * A `ToString` whose result is only printed need not build it. Its other form writes each piece to the
 * interpreter's sink as it comes, in statements that call the intrinsic below. No language can spell its name.
 */
const WRITE = "write text";
export const WRITE_RECORD = "write record";
/** Its text is fixed text joined with that of a record within one byte, and follows from that record's bits. */
export const WRITE_RECALLED = "write recalled";
const NO_TEXT: Expr = { kind: "literal", value: null, type: STRING };

/** What a statement of the other form writes: fixed text, then a string or an integer. */
export function writtenPieces(expr: Expr): { fixed: string; value: Expr } | null {
  if (expr.kind !== "intrinsic" || (expr.name !== WRITE && expr.name !== WRITE_RECALLED)) return null;
  const [fixed, value] = expr.arguments;
  return { fixed: (fixed as Expr & { kind: "literal" }).value as string, value };
}

/** The form of a record's `ToString` that writes. It holds only for a record that is as it was decoded. */
export function writingForm(interpreter: Interpreter, def: FunctionDef): FunctionDef {
  const self: Expr = { kind: "self", type: ANY };
  const whole: Expr = { kind: "call", id: def.id, receiver: self, arguments: [], type: STRING };
  const writing = new Writing(interpreter);
  const body = (def.body && writing.body(def.body)) ?? writing.write(whole);
  return { ...def, id: `${def.id} writing`, result: VOID, body };
}

const block = (body: Stmt[]): Stmt => ({ kind: "block", body });
const flattened = (stmt: Stmt): Stmt[] => (stmt.kind === "block" ? stmt.body.flatMap(flattened) : [stmt]);
const isJoin = (expr: Expr): expr is Expr & { kind: "binary" } =>
  expr.kind === "binary" && expr.operator === "+" && expr.type.kind === "string";
const mentions = (root: unknown, slot: number): boolean =>
  contains(root, (node) => node.kind === "local" && node.slot === slot);

class Writing {
  constructor(private readonly interpreter: Interpreter) {}

  /** A local string that is only added to and returned is written as it grows. */
  body(body: Stmt): Stmt | null {
    const all = flattened(body);
    for (const [index, stmt] of all.entries()) {
      const start = stmt.kind === "evaluate" && stmt.value.kind === "assign" ? stmt.value : undefined;
      if (start?.target.kind !== "local" || start.target.type.kind !== "string" || start.operator) continue;
      const { slot } = start.target;
      const [before, rest] = [all.slice(0, index), block(all.slice(index + 1))];
      const grown = mentions([before, start.value], slot) ? null : this.statement(rest, slot);
      const opening = grown && this.statement(block(before), null);
      if (grown && opening) return block([opening, this.write(start.value), grown]);
    }
    return this.statement(body, null);
  }

  /** Null if it uses the growing string in `slot` in any other way, or returns from where it cannot be followed. */
  private statement(stmt: Stmt, slot: number | null): Stmt | null {
    const isFree = (part: unknown): boolean => slot === null || !mentions(part, slot);
    if (isFree(stmt) && !contains(stmt, ({ kind }) => kind === "return")) return stmt;
    switch (stmt.kind) {
      case "block": {
        const body = stmt.body.map((each) => this.statement(each, slot));
        return body.includes(null) ? null : block(body as Stmt[]);
      }
      case "if": {
        const then = this.statement(stmt.then, slot);
        const otherwise = stmt.otherwise && this.statement(stmt.otherwise, slot);
        return then && otherwise !== null && isFree(stmt.condition) ? { ...stmt, then, otherwise } : null;
      }
      case "each": {
        const body = isFree(stmt.bindings) && this.statement(stmt.body, slot);
        return body ? { ...stmt, body } : null;
      }
      case "return": {
        const added = slot === null ? (stmt.value ?? NO_TEXT) : stmt.value && after(stmt.value, slot);
        return added && isFree(added) ? block([this.write(added), { kind: "return" }]) : null;
      }
      case "evaluate": {
        const { value } = stmt;
        if (isFree(stmt)) return stmt;
        const adds = value.kind === "assign" && value.operator === "+" && value.value.type.kind === "string";
        const isGrown = adds && value.target.kind === "local" && value.target.slot === slot;
        return isGrown && isFree(value.value) ? this.write(value.value) : null;
      }
      default:
        return null;
    }
  }

  write(text: Expr): Stmt {
    const statements: Stmt[] = [];
    let fixed = "";
    const flush = (value: Expr): void => {
      const lead: Expr = { kind: "literal", value: fixed, type: STRING };
      if (fixed !== "" || value !== NO_TEXT) statements.push(calling(WRITE, [lead, value]));
      fixed = "";
    };
    for (const piece of this.piecesOf(text)) {
      const constant = this.interpreter.constant(piece);
      const operand = piece.kind === "convert" ? piece.operand : undefined;
      if (constant) fixed += (constant.value ?? "") as string;
      else if (operand?.type.kind === "int") flush(operand);
      else if (operand && this.followsFromByte(operand)) {
        const left: Expr = { kind: "literal", value: fixed, type: STRING };
        const joined: Expr = { kind: "binary", operator: "+", left, right: piece, type: STRING };
        statements.push(calling(WRITE_RECALLED, [NO_TEXT, joined]));
        fixed = "";
      } else if (piece.kind !== "conditional" && operand?.type.kind !== "record") flush(piece);
      else {
        flush(NO_TEXT);
        if (piece.kind !== "conditional") statements.push(this.record(operand as Expr));
        else {
          const [then, otherwise] = [this.write(piece.then), this.write(piece.otherwise)];
          statements.push({ kind: "if", condition: piece.condition, then, otherwise });
        }
      }
    }
    flush(NO_TEXT);
    return block(statements);
  }

  private piecesOf(text: Expr): Expr[] {
    if (isJoin(text)) return [...this.piecesOf(text.left), ...this.piecesOf(text.right)];
    if (text.kind === "convert" && text.operand.type.kind === "string") return this.piecesOf(text.operand);
    const joined =
      text.kind === "intrinsic" && text.name === "Format" && formatAsJoin(this.interpreter, text);
    return joined ? this.piecesOf(joined) : [text];
  }

  private record(record: Expr): Stmt {
    const shape = this.shapeOf(record);
    const writer = shape && this.interpreter.writerOf(shape);
    if (!writer) return calling(WRITE_RECORD, [record]);
    const value: Expr = { kind: "call", id: writer.def.id, receiver: record, arguments: [], type: VOID };
    return { kind: "evaluate", value };
  }

  /** Whether it lies within one byte, and its `ToString` looks at nothing but its own fields. */
  private followsFromByte(record: Expr): boolean {
    const shape = this.shapeOf(record);
    const { host } = this.interpreter;
    if (shape?.toText === undefined || record.kind !== "field") return false;
    const { offset, width } = host.placeOf(record.record, [record.name]) as FieldPlace;
    return width > 0 && (offset & 7) + width <= 8 && host.followsFromBits(shape.def.id, shape.toText);
  }

  /** The type of a field of `self` whose wire leaves it no choice. */
  private shapeOf(record: Expr): Shape | undefined {
    const { host, shapes } = this.interpreter;
    if (record.kind !== "field" || record.target.kind !== "self" || record.type.kind !== "record") return;
    return host.placeOf(record.record, [record.name])?.kind === "record"
      ? shapes.of(record.type.id)
      : undefined;
  }
}

function calling(name: string, values: Expr[]): Stmt {
  return { kind: "evaluate", value: { kind: "intrinsic", name, arguments: values, type: VOID } };
}

/** What follows the local in a text that starts with it; null for any other text. */
function after(text: Expr, slot: number): Expr | null {
  if (text.kind === "local") return text.slot === slot ? NO_TEXT : null;
  if (text.kind === "conditional") {
    const [then, otherwise] = [after(text.then, slot), after(text.otherwise, slot)];
    return then && otherwise && { ...text, then, otherwise };
  }
  const left = isJoin(text) ? after(text.left, slot) : null;
  return left && isJoin(text) ? { ...text, left } : null;
}
