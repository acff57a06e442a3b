import { Bytes } from "../../interpret/bytes.js";
import { SpecFault } from "../../interpret/host.js";
import { narrow, type Value } from "../../interpret/value.js";
import { HostValue, type ProcessState } from "./state.js";

type Integer = number | bigint;

function refuse(source: string, wanted: string, value: unknown): never {
  const found = value instanceof Promise ? "a promise (host functions are synchronous)" : typeof value;
  const shown = typeof value === "number" ? String(value) : found;
  throw new SpecFault(`${source} must give ${wanted}, but gave ${shown}`, undefined);
}

function unwrap(value: Value): unknown {
  return value instanceof HostValue ? value.value : value;
}

/** What the model's `process.*` intrinsics do. The last argument of many is source text, for the message. */
export const PROCESS_INTRINSICS: Readonly<Record<string, (...values: never[]) => Value>> = {
  send: (process: ProcessState, message: number, sizes: Value[], to: Value, source: string) =>
    process.send(message, sizes, to, source),
  act: (process: ProcessState, timeout: number, delay: Integer) =>
    void process.effects.act(timeout, Number(delay)),
  host: (process: ProcessState, name: string, values: Value[]) => process.callHost(name, values),
  load: ({ cells }: ProcessState, cell: number) => cells[cell],
  store: ({ cells }: ProcessState, cell: number, value: Value) => void (cells[cell] = value),
  slice: ({ cells }: ProcessState, start: number, count: number) => cells.slice(start, start + count),
  element: (array: Value, index: number) => new HostValue((unwrap(array) as unknown[] | undefined)?.[index]),

  inRange(value: Integer, low: Integer, high: Integer, source: string) {
    if (value >= low && value <= high) return value;
    throw new SpecFault(`${value} is outside the range ${low}..${high} of ${source}`, undefined);
  },
  inBounds(index: Integer, size: number, source: string) {
    if (index < size) return index;
    throw new SpecFault(`index ${index} is outside the range 0..${size - 1} of array ${source}`, undefined);
  },

  number(result: Value, source: string) {
    const value = unwrap(result);
    if (typeof value !== "bigint" && typeof value !== "boolean" && !Number.isInteger(value)) {
      refuse(source, "a whole number", value);
    }
    return narrow(BigInt.asUintN(64, BigInt(value as number)));
  },
  data(result: Value, source: string) {
    // A string in the spec is a C string: a byte a character, and a zero at its end.
    if (typeof result === "string")
      return Bytes.of(Uint8Array.from(`${result}\0`, (each) => each.charCodeAt(0)));
    const value = unwrap(result);
    if (typeof value === "string") return Bytes.of(new TextEncoder().encode(value));
    if (value instanceof Uint8Array || Array.isArray(value))
      return Bytes.of(Uint8Array.from(value as number[]));
    return refuse(source, "a Uint8Array or a string", value);
  },
  address(result: Value, source: string) {
    const value = unwrap(result);
    return typeof value === "string" ? value : refuse(source, 'an address, as "host:port"', value);
  },
};
