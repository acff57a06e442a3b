import { SpecFault } from "../interpret/host.js";
import { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import { FAILED, SHORT, STATE, tapeOf } from "./tape.js";

/**
 * A record whose decoding failed, as a spec's `ToString` may see it: reading a field that was never
 * reached is a fault, where it would otherwise pass for zero. Any other record is returned as it is.
 */
export function guardUnreached(record: Struct): Struct {
  const state = tapeOf(record)?.ints[record.at + STATE];
  return state === FAILED || state === SHORT ? guardedCopy(record) : record;
}

function guardedCopy(record: Struct): Struct {
  const read = (_: Value[], key: string | symbol): Value => {
    const index = Number(key);
    const { name, at } = record.shape.fields[index];
    const value = record.get(index);
    if (value === undefined && isUnreached(record, index)) throw new SpecFault(`${name} was not reached`, at);
    return guardValue(value);
  };
  const guarded = new Struct(record.shape, new Proxy<Value[]>([], { get: read }), null, 0);
  guarded.annotations = record.annotations;
  return guarded;
}

/** An optional field is known to be absent if a later one was read. A missing list just has nothing to show. */
function isUnreached(record: Struct, index: number): boolean {
  const { fields } = record.shape;
  const { wire, type } = fields[index];
  if (!wire || type.kind !== "optional") return wire !== undefined;
  const isPassed = fields.some(
    (field, later) => later > index && field.wire && record.get(later) !== undefined,
  );
  return !isPassed && type.inner.kind !== "array";
}

function guardValue(value: Value): Value {
  if (value instanceof Struct) return guardUnreached(value);
  return Array.isArray(value) ? value.map(guardValue) : value;
}
