import type { Place } from "../syntax/source.js";
import { Bytes } from "./bytes.js";
import { valuesEqual } from "./equality.js";
import { SpecFault } from "./host.js";
import { ValueMap } from "./value-map.js";
import type { Value } from "./value.js";

export const NO_BYTES = Bytes.of(new Uint8Array(0));

/**
 * Long arrays that one variable alone refers to, which may therefore change in place. An array enters
 * when an assignment copies it, and leaves when the variable is read other than to look inside.
 */
const unshared = new WeakSet<Value[]>();
const WORTH_TRACKING = 24;

export function share(value: Value): Value {
  if (Array.isArray(value) && value.length >= WORTH_TRACKING) unshared.delete(value);
  return value;
}

export function isUnshared(array: Value[]): boolean {
  return array.length >= WORTH_TRACKING && unshared.has(array);
}

export function markUnshared(array: Value[]): Value[] {
  if (array.length >= WORTH_TRACKING) unshared.add(array);
  return array;
}

/** A collection that is null counts as empty here and below. */
export function countOf(collection: Value): number {
  if (collection === null || collection === undefined) return 0;
  return collection instanceof ValueMap ? collection.size : (collection as string | Bytes | Value[]).length;
}

export function elementsOf(collection: Value): ArrayLike<Value> {
  if (Array.isArray(collection) || typeof collection === "string") return collection;
  if (collection instanceof Bytes) return collection.view();
  if (collection instanceof ValueMap) return collection.elements();
  if (collection === null || collection === undefined) return [];
  throw new SpecFault("this value is not a collection", undefined);
}

export function arrayOf(collection: Value): Value[] {
  const elements = elementsOf(collection);
  if (Array.isArray(elements)) return elements as Value[];
  return typeof elements === "string" ? elements.split("") : Array.from(elements);
}

export function isMember(element: Value, collection: Value): boolean {
  if (collection instanceof ValueMap) return collection.has(element);
  if (typeof collection === "string") return typeof element === "string" && collection.includes(element);
  if (collection instanceof Bytes) return collection.view().includes(element as number);
  const elements = arrayOf(collection);
  return typeof element === "object"
    ? elements.some((each) => valuesEqual(element, each))
    : elements.includes(element);
}

export function joinBytes(parts: readonly (Bytes | null | undefined)[]): Bytes {
  let size = 0;
  for (const part of parts) size += part?.length ?? 0;
  const joined = new Uint8Array(size);
  let at = 0;
  for (const part of parts) {
    if (!part) continue;
    // A view costs more than copying a few bytes one by one.
    if (part.length > 64) joined.set(part.view(), at);
    else for (let from = part.start, to = at; from < part.end;) joined[to++] = part.data[from++];
    at += part.length;
  }
  return Bytes.of(joined);
}

export function outOfRange(index: Value, collection: Value, at: Place | undefined): SpecFault {
  const message = `index ${index as number} is outside a value of length ${countOf(collection)}`;
  return new SpecFault(message, at, collection instanceof Bytes ? "truncated" : "spec");
}

export function absent(value: Value, what: string, at: Place | undefined): SpecFault {
  return new SpecFault(`${what} is ${value === null ? "null" : "nothing"}`, at);
}
