import type { Expr } from "../model/expression.js";
import { withoutOptional, type Id } from "../model/type.js";
import { storeField } from "./assignment.js";
import { Bytes } from "./bytes.js";
import { compileInvocation } from "./calls.js";
import { Env, SpecFault, type Evaluate } from "./host.js";
import type { Interpreter } from "./interpreter.js";
import { zeroOf } from "./literals.js";
import type { Shape } from "./shape.js";
import { retain, Struct } from "./struct.js";
import { ValueMap } from "./value-map.js";
import type { Value } from "./value.js";

/** A global variable, whose initial value is worked out on first use. */
export class Global {
  private value: Value = undefined;
  private ready = false;

  constructor(
    private readonly interpreter: Interpreter,
    private readonly id: Id,
  ) {}

  get(): Value {
    if (!this.ready) this.initialise();
    return this.value;
  }

  set(value: Value): void {
    retain(value);
    this.value = value;
    this.ready = true;
  }

  private initialise(): void {
    const { type, initial } = this.interpreter.program.global(this.id);
    // An initial value that refers to its own variable sees the zero.
    this.set(zeroOf(type));
    try {
      if (initial) this.set(this.interpreter.expression(initial)(new Env(null, [])));
    } catch (error) {
      this.ready = false;
      throw error;
    }
  }
}

/** The values of a new record, in the one kind of array that lets it have its shape's `storedTag`. */
export class Blank {
  private readonly template: Value[] = [undefined];
  /** A map hands its table on when it is changed, so each record needs its own. */
  private readonly maps: number[] = [];
  /** The initial values that are not constant. */
  readonly computed: { index: number; value: Evaluate }[] = [];

  constructor(
    interpreter: Interpreter,
    private readonly shape: Shape,
    /** Places after the fields, for its maker's own use. */
    spare = 0,
  ) {
    shape.isBuilt = true;
    shape.fields.forEach(({ type, initial, derived }, index) => {
      const constant = initial && !derived ? interpreter.constant(initial) : undefined;
      this.template[index] = constant ? constant.value : derived ? undefined : zeroOf(type);
      if (constant || derived) return;
      if (type.kind === "map" || type.kind === "set") this.maps.push(index);
      if (initial) this.computed.push({ index, value: interpreter.expression(initial) });
    });
    this.template.length = shape.fields.length;
    for (let place = 0; place < spare; place++) this.template.push(undefined);
  }

  values(): Value[] {
    const values = this.template.slice();
    if (this.maps.length > 0)
      for (const index of this.maps) values[index] = zeroOf(this.shape.fields[index].type);
    return values;
  }

  /** Completes a record that was made of `values`. */
  initialise(record: Struct): void {
    record.tag = this.shape.storedTag;
    if (this.computed.length === 0) return;
    const env = new Env(record, []);
    for (const { index, value } of this.computed) storeField(record, index, value(env));
  }
}

/** Makes records whose fields hold their initial values, or else their type's zero. */
export function compileFactory(interpreter: Interpreter, shape: Shape): () => Struct {
  const blank = new Blank(interpreter, shape);
  const { budget } = interpreter;
  return () => {
    if (blank.computed.length > 0 && (--budget.steps < 0 || budget.depth <= 0))
      throw budget.exhausted(shape.def.at);
    const record = new Struct(shape, blank.values(), null, 0);
    budget.depth--;
    try {
      blank.initialise(record);
    } finally {
      budget.depth++;
    }
    return record;
  };
}

export function compileNew(interpreter: Interpreter, expr: Expr & { kind: "new" }): Evaluate {
  const shape = interpreter.shapes.of(expr.record);
  const construct =
    expr.construct &&
    compileInvocation(interpreter, interpreter.routine(expr.construct.id), expr.construct.arguments);
  const fields = expr.fields.map(({ name, value }) => {
    const index = shape.indexOf(name);
    if (index < 0) throw new SpecFault(`${shape.def.name} has no field ${name}`, expr.at);
    return { index, value: interpreter.expression(value) };
  });
  return (env) => {
    const record = interpreter.create(shape);
    construct?.(env, record);
    for (const { index, value } of fields) storeField(record, index, value(env));
    return record;
  };
}

export function compileCollection(interpreter: Interpreter, expr: Expr & { kind: "collection" }): Evaluate {
  const elements = expr.elements.map((each) => interpreter.expression(each));
  const [only] = elements;
  const array: (env: Env) => Value[] =
    elements.length === 1 ? (env) => [only(env)] : (env) => elements.map((element) => element(env));
  switch (withoutOptional(expr.type).kind) {
    case "set":
      return (env) => ValueMap.setOf(array(env));
    case "map":
      return () => ValueMap.empty("map");
    case "bytes":
      return (env) => Bytes.of(Uint8Array.from(array(env) as number[]));
    default:
      return array;
  }
}

export function compileMap(interpreter: Interpreter, expr: Expr & { kind: "map" }): Evaluate {
  const entries = expr.entries.map(({ key, value }) => [
    interpreter.expression(key),
    interpreter.expression(value),
  ]);
  return (env) =>
    entries.reduce((map, [key, value]) => map.with(key(env), value(env)), ValueMap.empty("map"));
}
