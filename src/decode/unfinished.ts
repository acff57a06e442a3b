import { SpecFault } from "../interpret/host.js";
import { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import { FAILED, SHORT, STATE, tapeOf } from "./tape.js";

/**
 * A record whose decoding failed, as a spec's `ToString` may see it: reading a required field that was never
 * reached is a fault, where it would otherwise pass for zero. Any other record is returned as it is.
 */
export function guardUnreached(record: Struct): Struct {
  const state = tapeOf(record)?.ints[record.at + STATE];
  if (state !== FAILED && state !== SHORT) return record;
  const read = (_: Value[], key: string | symbol): Value => {
    const { wire, type, name, at } = record.shape.fields[Number(key)];
    const value = record.get(Number(key));
    if (value === undefined && wire && type.kind !== "optional")
      throw new SpecFault(`${name} was not reached`, at);
    return guardValue(value);
  };
  const guarded = new Struct(record.shape, new Proxy<Value[]>([], { get: read }), null, 0);
  guarded.annotations = record.annotations;
  return guarded;
}

function guardValue(value: Value): Value {
  if (value instanceof Struct) return guardUnreached(value);
  return Array.isArray(value) ? value.map(guardValue) : value;
}
