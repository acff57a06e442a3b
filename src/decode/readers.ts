import { SpecFault } from "../interpret/host.js";
import type { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import type { Id } from "../model/type.js";
import { readUnsigned } from "./bits.js";
import type { Engine } from "./engine.js";
import { END, SOURCE, START, tapeOf } from "./tape.js";

type Reader = (record: Struct) => Value;

/** Reads a chain of fields; where they lie in one run, straight from the bytes. */
export function fieldReader(engine: Engine, id: Id, path: readonly string[]): Reader {
  const shape = engine.shapes.of(id);
  const stepwise = stepwiseReader(shape.indexOf(path[0]), path);
  const found =
    shape.def.steps && shape.fields[shape.indexOf(path[0])]?.wire
      ? engine.layoutOf(shape).locate(path)
      : null;
  const { fixed, bits, wire } = found?.slot ?? {};
  if (!found || !fixed || !bits || !wire || wire.kind === "record" || wire.kind === "list") return stepwise;
  const { cell, offset } = found;
  const isBool = found.slot.field.type.kind === "bool";
  const plain =
    wire.kind === "bool" || (wire.kind === "int" && !wire.signed && (wire.order === "big" || bits <= 8));
  const direct = plain && bits <= 32;
  return (record) => {
    const tape = tapeOf(record);
    if (tape === null || tape.edited || record.shape !== shape) return stepwise(record);
    const { ints } = tape;
    const { at } = record;
    const run = ints[at + cell + START];
    if (run < 0 || run + offset + bits > ints[at + cell + END]) return undefined;
    if (!direct) return fixed(tape, ints[at + SOURCE], run + offset, run + offset + bits);
    const source = tape.sources[ints[at + SOURCE]];
    const value = readUnsigned(source.data, source.origin, run + offset, bits);
    return isBool ? value !== 0 : value;
  };
}

/** A derived type keeps the indices of its base, so the first one is known; the others depend on the values. */
function stepwiseReader(first: number, path: readonly string[]): Reader {
  if (path.length === 1) return (record) => record.get(first);
  return (record) => {
    let value = record.get(first);
    for (let step = 1; step < path.length; step++) {
      if (value === undefined || value === null)
        throw new SpecFault(`${path[step - 1]} has no value`, undefined);
      value = (value as Struct).get((value as Struct).shape.indexOf(path[step]));
    }
    return value;
  };
}
