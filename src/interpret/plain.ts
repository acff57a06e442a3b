import { ANY, type Type } from "../model/type.js";
import { BitStream, Bytes } from "./bytes.js";
import { DecimalValue } from "./decimal.js";
import { Guid } from "./guid.js";
import { SpecFault } from "./host.js";
import { fits } from "./integers.js";
import type { Interpreter } from "./interpreter.js";
import { Struct } from "./struct.js";
import { describeType, typeTest } from "./type-test.js";
import { ValueMap } from "./value-map.js";
import { narrow, Opaque, type Value } from "./value.js";

/** A value as ordinary JavaScript: bytes are a `Uint8Array` of their own, records are objects, maps and sets are `Map` and `Set`. */
export function toPlain(value: Value, seen = new Map<Struct, unknown>()): unknown {
  const convert = (each: Value): unknown => toPlain(each, seen);
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Bytes) return value.copy();
  if (value instanceof BitStream) return value.bytes.copy().subarray(value.position >>> 3);
  if (Array.isArray(value)) return value.map(convert);
  if (value instanceof ValueMap) {
    if (value.typeName === "set") return new Set(value.keys().map(convert));
    return new Map(value.pairs().map((pair) => [convert(pair.first), convert(pair.second)]));
  }
  if (value instanceof Opaque) return value.toPlain(convert);
  if (seen.has(value)) return seen.get(value);
  const plain = {};
  seen.set(value, plain);
  value.shape.fields.forEach(({ name, derived, parameter }, index) => {
    const field = derived || parameter ? undefined : convert(value.get(index));
    // Not an assignment, which would take a field named `__proto__` for the prototype.
    if (field !== undefined)
      Object.defineProperty(plain, name, {
        value: field,
        enumerable: true,
        writable: true,
        configurable: true,
      });
  });
  return plain;
}

/** The reverse of `toPlain`. A value that is not of `type` is a fault. */
export function fromPlain(interpreter: Interpreter, plain: unknown, type: Type): Value {
  if (type.kind === "void") return undefined;
  if (plain === undefined || plain === null) {
    if (type.kind === "optional") return undefined;
    if (type.kind === "any" || type.kind === "record" || type.kind === "extern") return null;
  }
  const value = plain === undefined || plain === null ? undefined : converted(interpreter, plain, type);
  if (value !== undefined) return value;
  const found = typeof plain === "object" && plain !== null ? "an object" : String(plain);
  throw new SpecFault(`expected ${describeType(type)}, but got ${found}`, undefined);
}

function converted(interpreter: Interpreter, plain: NonNullable<unknown>, type: Type): Value {
  const inner = (each: unknown, eachType: Type): Value => fromPlain(interpreter, each, eachType);
  switch (type.kind) {
    case "optional":
      return converted(interpreter, plain, type.inner);
    case "int": {
      if (typeof plain !== "bigint" && !Number.isSafeInteger(plain)) return undefined;
      const value = narrow(BigInt(plain as number));
      return fits(value, type) ? value : undefined;
    }
    case "bytes":
      return plain instanceof Uint8Array ? Bytes.of(Uint8Array.from(plain)) : undefined;
    case "stream":
      return plain instanceof Uint8Array ? new BitStream(Bytes.of(Uint8Array.from(plain)), 0) : undefined;
    case "guid":
      return typeof plain === "string" ? Guid.parse(plain) : undefined;
    case "decimal":
      return /^-?\d+(\.\d+)?$/.test(String(plain)) ? new DecimalValue(String(plain)) : undefined;
    case "array":
    case "set": {
      if (!(Array.isArray(plain) || plain instanceof Set || plain instanceof Uint8Array)) return undefined;
      const elements = Array.from(plain as Iterable<unknown>, (each) => inner(each, type.element));
      return type.kind === "set" ? ValueMap.setOf(elements) : elements;
    }
    case "map": {
      if (typeof plain !== "object") return undefined;
      const entries: [unknown, unknown][] = plain instanceof Map ? [...plain] : Object.entries(plain);
      return ValueMap.mapOf(entries.map(([key, value]) => [inner(key, type.key), inner(value, type.value)]));
    }
    case "record":
      return typeof plain === "object" ? recordFrom(interpreter, plain, type.id) : undefined;
    case "any":
      return anyFrom(interpreter, plain);
    default:
      return typeTest(type)(plain as Value) ? (plain as Value) : undefined;
  }
}

function recordFrom(interpreter: Interpreter, plain: object, id: string): Struct {
  if (plain instanceof Struct) return plain;
  const shape = interpreter.shapes.of(id);
  const record = interpreter.create(shape);
  for (const [name, field] of Object.entries(plain)) {
    const index = shape.indexOf(name);
    if (index < 0) throw new SpecFault(`${shape.def.name} has no field ${name}`, undefined);
    if (field !== undefined) record.set(index, fromPlain(interpreter, field, shape.fields[index].type));
  }
  return record;
}

function anyFrom(interpreter: Interpreter, plain: NonNullable<unknown>): Value {
  if (typeof plain === "bigint") return narrow(plain);
  if (typeof plain !== "object") return typeof plain === "symbol" ? undefined : (plain as Value);
  if (plain instanceof Uint8Array) return converted(interpreter, plain, { kind: "bytes" });
  if (Array.isArray(plain)) return converted(interpreter, plain, { kind: "array", element: ANY });
  return converted(
    interpreter,
    plain,
    plain instanceof Set ? { kind: "set", element: ANY } : { kind: "map", key: ANY, value: ANY },
  );
}

/** Wraps a function of the user's `--host` module so that a spec can call it. */
export function wrapHostFunction(
  interpreter: Interpreter,
  name: string,
  implementation: (...values: unknown[]) => unknown,
  result: Type,
): (values: Value[]) => Value {
  return (values) => {
    const plain = values.map((value) => toPlain(value));
    try {
      return fromPlain(interpreter, implementation(...plain), result);
    } catch (error) {
      const reason = error instanceof Error || error instanceof SpecFault ? error.message : String(error);
      throw new SpecFault(`the host function ${name} failed: ${reason}`, undefined);
    }
  };
}
