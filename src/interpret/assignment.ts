import { Annotations } from "./annotations.js";
import type { Expr } from "../model/expression.js";
import { withoutOptional } from "../model/type.js";
import type { Place } from "../syntax/source.js";
import { elementAt, FieldFinder, isVariable } from "./access.js";
import { Bytes } from "./bytes.js";
import { NEXT, SpecFault, type Env, type Evaluate, type Execute } from "./host.js";
import type { Interpreter } from "./interpreter.js";
import { isElementFor, operationOf } from "./operations.js";
import { absent, arrayOf, countOf, isUnshared, markUnshared, outOfRange, share } from "./sequences.js";
import { retain, type Struct } from "./struct.js";
import { ValueMap } from "./value-map.js";
import type { Value } from "./value.js";

type Assign = Expr & { kind: "assign" };

/** Somewhere to store. `locate` evaluates its parts once, and the others take what it returned. */
export interface Location {
  locate: Evaluate;
  load(env: Env, located: Value): Value;
  store(env: Env, located: Value, value: Value): void;
}

export function compileLocation(interpreter: Interpreter, target: Expr): Location {
  switch (target.kind) {
    case "local": {
      const { slot } = target;
      return {
        locate: () => undefined,
        load: (env) => env.locals[slot],
        store: (env, _, value) => void (env.locals[slot] = value),
      };
    }
    case "global": {
      const global = interpreter.global(target.id);
      return {
        locate: () => undefined,
        load: () => global.get(),
        store: (_, __, value) => global.set(value),
      };
    }
    case "field": {
      const finder = new FieldFinder(target.name, target.at);
      return {
        locate: compileHolder(interpreter, target.target, target.at),
        load: (_, record) => interpreter.field(record as Struct, finder.indexIn((record as Struct).shape)),
        store: (_, record, value) =>
          storeField(record as Struct, finder.indexIn((record as Struct).shape), value),
      };
    }
    case "annotation":
      return {
        locate: compileHolder(interpreter, target.target, target.at),
        load: (_, record) => (record as Struct).annotations?.get(target.id),
        store: (_, record, value) => annotate(record as Struct, target.id, value),
      };
    case "index":
      return compileElementLocation(interpreter, target);
    case "convert":
      return compileLocation(interpreter, target.operand);
    default:
      throw new SpecFault("this expression cannot be assigned to", target.at);
  }
}

function compileHolder(interpreter: Interpreter, holder: Expr, at: Place | undefined): Evaluate {
  const evaluate = interpreter.expression(holder);
  return (env) => {
    const record = evaluate(env);
    if (!record) throw absent(record, "the record that is assigned to", at);
    return record;
  };
}

export function storeField(record: Struct, index: number, value: Value): void {
  if (record.frozen) throw new SpecFault(`this ${record.shape.def.name} is frozen`, undefined);
  if (record.lasting) retain(value);
  record.set(index, value);
}

export function annotate(record: Struct, id: string, value: Value): void {
  if (record.lasting) retain(value);
  (record.annotations ??= new Annotations()).set(id, value);
}

function compileElementLocation(interpreter: Interpreter, target: Expr & { kind: "index" }): Location {
  const parent = compileLocation(interpreter, target.target);
  const index = interpreter.expression(target.index);
  const { kind } = withoutOptional(target.target.type);
  const inPlace = kind === "array" && isVariable(target.target);
  const { at } = target;
  return {
    locate: (env) => [parent.locate(env), index(env)],
    load(env, located) {
      const [holder, key] = located as Value[];
      return elementAt(interpreter, parent.load(env, holder), key, at);
    },
    store(env, located, value) {
      const [holder, key] = located as Value[];
      const old = parent.load(env, holder);
      if (kind === "map" || kind === "set") {
        const map = (old as ValueMap | null) ?? ValueMap.empty(kind);
        return parent.store(env, holder, kind === "set" && !value ? map.without(key) : map.with(key, value));
      }
      const offset = key as number;
      if (!(offset >= 0 && offset < countOf(old))) throw outOfRange(offset, old, at);
      if (inPlace && isUnshared(old as Value[])) {
        retain(value);
        (old as Value[])[offset] = value;
        return;
      }
      interpreter.budget.allocate(countOf(old), at);
      const changed = withElement(old as Bytes | string | Value[], offset, value);
      parent.store(env, holder, inPlace ? markUnshared(changed as Value[]) : changed);
    },
  };
}

function withElement(sequence: Bytes | string | Value[], offset: number, element: Value): Value {
  if (typeof sequence === "string")
    return sequence.slice(0, offset) + (element as string) + sequence.slice(offset + 1);
  if (!(sequence instanceof Bytes)) return sequence.with(offset, element);
  const data = sequence.copy();
  data[offset] = element as number;
  return Bytes.of(data);
}

export function compileAssignment(interpreter: Interpreter, expr: Assign): Evaluate {
  const { target, operator, yieldsOld } = expr;
  if (target.kind === "local" && !yieldsOld) {
    const { slot } = target;
    const value = interpreter.expression(newValueOf(expr));
    return (env) => (env.locals[slot] = value(env));
  }
  const location = compileLocation(interpreter, target);
  const value = interpreter.expression(expr.value);
  if (!operator && !yieldsOld) {
    return (env) => {
      const located = location.locate(env);
      const result = value(env);
      location.store(env, located, result);
      return result;
    };
  }
  const operation =
    operator && operationOf(operator, target.type, expr.value.type, interpreter.budget, expr.at);
  return (env) => {
    const located = location.locate(env);
    const old = share(location.load(env, located));
    const result = operation ? operation(old, value(env)) : value(env);
    location.store(env, located, result);
    return yieldsOld ? old : result;
  };
}

/** Only for a target that can be evaluated twice. */
export function newValueOf({ target, operator, value, at }: Assign): Expr {
  return operator ? { kind: "binary", operator, left: target, right: value, type: target.type, at } : value;
}

/** An assignment whose value nobody uses. */
export function compileAssignmentStatement(interpreter: Interpreter, expr: Assign): Execute {
  const { target } = expr;
  const appended = appendedBy(expr);
  if (appended) return compileAppend(interpreter, target, appended);
  if (target.kind === "local") {
    const { slot } = target;
    const value = interpreter.expression(newValueOf(expr));
    return (env) => {
      env.locals[slot] = value(env);
      return NEXT;
    };
  }
  if (target.kind === "field" && (!expr.operator || isSameVariable(target, target))) {
    const holder = interpreter.expression(target.target);
    const finder = new FieldFinder(target.name, target.at);
    const value = interpreter.expression(newValueOf(expr));
    return (env) => {
      const record = holder(env) as Struct | null;
      if (!record) throw absent(record, "the record that is assigned to", target.at);
      storeField(record, finder.indexIn(record.shape), value(env));
      return NEXT;
    };
  }
  const assign = compileAssignment(interpreter, expr);
  return (env) => {
    assign(env);
    return NEXT;
  };
}

/** Also false where evaluating either could have an effect. */
function isSameVariable(a: Expr, b: Expr): boolean {
  if (a.kind === "field")
    return b.kind === "field" && a.name === b.name && isSameVariable(a.target, b.target);
  if (a.kind === "local") return b.kind === "local" && a.slot === b.slot;
  if (a.kind === "global") return b.kind === "global" && a.id === b.id;
  return a.kind === "self" && b.kind === "self";
}

/** The `x` of `array += x` and of `array = array + x`. */
function appendedBy({ target, operator, value }: Assign): Expr | undefined {
  if (withoutOptional(target.type).kind !== "array" || !isVariable(target)) return undefined;
  if (operator) return operator === "+" ? value : undefined;
  const appends = value.kind === "binary" && value.operator === "+" && isSameVariable(target, value.left);
  return appends ? value.right : undefined;
}

function compileAppend(interpreter: Interpreter, target: Expr, appended: Expr): Execute {
  const location = compileLocation(interpreter, target);
  const value = interpreter.expression(appended);
  const single = isElementFor(withoutOptional(target.type), appended.type);
  const { budget } = interpreter;
  return (env) => {
    const located = location.locate(env);
    const old = arrayOf(location.load(env, located));
    const added = single ? [value(env)] : arrayOf(value(env));
    budget.spend(added.length, target.at);
    if (isUnshared(old) && location.load(env, located) === old) {
      if (target.kind !== "local") retain(added);
      for (const element of added) old.push(element);
    } else {
      budget.allocate(old.length, target.at);
      location.store(env, located, markUnshared(old.concat(added)));
    }
    return NEXT;
  };
}
