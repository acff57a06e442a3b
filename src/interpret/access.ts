import type { Expr } from "../model/expression.js";
import { withoutOptional } from "../model/type.js";
import type { Place } from "../syntax/source.js";
import { Bytes } from "./bytes.js";
import { SpecFault, type Evaluate } from "./host.js";
import type { Interpreter } from "./interpreter.js";
import { absent, outOfRange, share } from "./sequences.js";
import type { Shape } from "./shape.js";
import type { Struct } from "./struct.js";
import { ValueMap } from "./value-map.js";
import type { Value } from "./value.js";

type Field = Expr & { kind: "field" };
export type Variable = Expr & { kind: "local" | "global" | "field" };

export function isVariable(expr: Expr): expr is Variable {
  return expr.kind === "local" || expr.kind === "global" || expr.kind === "field";
}

export function compileVariable(interpreter: Interpreter, expr: Variable): Evaluate {
  const read = borrowed(interpreter, expr);
  return withoutOptional(expr.type).kind === "array" ? (env) => share(read(env)) : read;
}

/** For a user that only looks inside the value and keeps no reference, so an array stays unshared. */
export function borrowed(interpreter: Interpreter, expr: Expr): Evaluate {
  switch (expr.kind) {
    case "local": {
      const { slot } = expr;
      return (env) => env.locals[slot];
    }
    case "global": {
      const global = interpreter.global(expr.id);
      return () => global.get();
    }
    case "field":
      return compileField(interpreter, expr);
    default:
      return interpreter.expression(expr);
  }
}

/** Finds a field by name in whichever type a record turns out to have, and remembers the last answer. */
export class FieldFinder {
  private shape: Shape | null = null;
  private index = -1;

  constructor(
    private readonly name: string,
    private readonly at: Place | undefined,
  ) {}

  indexIn(shape: Shape): number {
    if (shape !== this.shape) {
      const index = shape.indexOf(this.name);
      if (index < 0) throw new SpecFault(`${shape.def.name} has no field ${this.name}`, this.at);
      this.index = index;
      this.shape = shape;
    }
    return this.index;
  }
}

function isDecodedField(interpreter: Interpreter, expr: Expr): expr is Field {
  if (expr.kind !== "field") return false;
  const shape = interpreter.shapes.of(expr.record);
  const field = shape.fields[shape.indexOf(expr.name)];
  return shape.def.steps !== undefined && field !== undefined && !field.derived;
}

function compileField(interpreter: Interpreter, expr: Field): Evaluate {
  const missing = (target: Value): Value => {
    if (expr.type.kind === "optional") return undefined;
    throw absent(target, `the record whose ${expr.name} is read`, expr.at);
  };
  return isDecodedField(interpreter, expr)
    ? compileChain(interpreter, expr, missing)
    : compileStoredField(interpreter, expr, missing);
}

function compileChain(interpreter: Interpreter, expr: Field, missing: (target: Value) => Value): Evaluate {
  const path = [expr.name];
  let first = expr;
  while (first.target.type.kind === "record" && isDecodedField(interpreter, first.target)) {
    first = first.target;
    path.unshift(first.name);
  }
  // Asked for on first use: the decoder may be in the middle of compiling this very record.
  let read = (record: Struct): Value => (read = interpreter.host.reader(first.record, path))(record);
  if (first.target.kind === "self") return (env) => (env.self ? read(env.self) : missing(null));
  if (first.target.kind === "local") {
    const { slot } = first.target;
    return (env) => {
      const record = env.locals[slot];
      return record ? read(record as Struct) : missing(record);
    };
  }
  const target = interpreter.expression(first.target);
  return (env) => {
    const record = target(env);
    return record ? read(record as Struct) : missing(record);
  };
}

/** The state of actors and endpoints, records that are never decoded, and derived fields. */
function compileStoredField(
  interpreter: Interpreter,
  expr: Field,
  missing: (target: Value) => Value,
): Evaluate {
  const shape = interpreter.shapes.of(expr.record);
  const index = shape.indexOf(expr.name);
  const plain = index >= 0 && !shape.fields[index].derived ? shape : null;
  const finder = new FieldFinder(expr.name, expr.at);
  const slowly = (record: Struct | null): Value =>
    record ? interpreter.field(record, finder.indexIn(record.shape)) : missing(record);
  if (expr.target.kind === "self")
    return ({ self }) =>
      self && self.shape === plain && self.values !== null ? self.values[index] : slowly(self);
  const target = interpreter.expression(expr.target);
  return (env) => {
    const record = target(env) as Struct | null;
    return record && record.shape === plain && record.values !== null ? record.values[index] : slowly(record);
  };
}

export function compileAnnotation(interpreter: Interpreter, expr: Expr & { kind: "annotation" }): Evaluate {
  const target = interpreter.expression(expr.target);
  const { id, at } = expr;
  return (env) => {
    const record = target(env) as Struct | null;
    if (!record) throw absent(record, "the message whose annotation is read", at);
    return record.annotations?.get(id);
  };
}

export function compileIndex(interpreter: Interpreter, expr: Expr & { kind: "index" }): Evaluate {
  const target = borrowed(interpreter, expr.target);
  const index = interpreter.expression(expr.index);
  const { at } = expr;
  if (expr.target.type.kind === "bytes") {
    return (env) => {
      const bytes = target(env) as Bytes | null;
      const offset = index(env) as number;
      if (bytes && offset >= 0 && offset < bytes.end - bytes.start) return bytes.data[bytes.start + offset];
      throw outOfRange(offset, bytes, at);
    };
  }
  return (env) => elementAt(interpreter, target(env), index(env), at);
}

export function elementAt(
  interpreter: Interpreter,
  collection: Value,
  index: Value,
  at: Place | undefined,
): Value {
  if (collection instanceof ValueMap) {
    const pair = collection.find(index);
    if (collection.typeName === "set") return pair !== undefined;
    if (pair) return pair.second;
    throw new SpecFault(`the map has no key ${interpreter.toText(index)}`, at);
  }
  if (collection === null || collection === undefined) throw absent(collection, "the indexed value", at);
  const sequence = collection as Bytes | string | Value[];
  const offset = index as number;
  if (!(offset >= 0 && offset < sequence.length)) throw outOfRange(index, collection, at);
  return sequence instanceof Bytes ? sequence.data[sequence.start + offset] : sequence[offset];
}
