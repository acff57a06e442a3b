import { SpecFault, type FieldPlace } from "../interpret/host.js";
import type { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import type { Id } from "../model/type.js";
import type { Engine } from "./engine.js";
import type { Layout } from "./layout.js";
import { END, LINK, tapeOf } from "./tape.js";

const NARROW_ENCODINGS = new Set(["ascii", "latin1", "utf8"]);

type Reader = (record: Struct) => Value;

/** Null unless the field is likely to be read from the wire: a type that is only ever built has its steps too. */
function layoutWith(engine: Engine, id: Id, field: string): Layout | null {
  const shape = engine.shapes.of(id);
  const isOnlyBuilt = shape.isBuilt && !shape.def.message && !engine.hasLayout(shape);
  return shape.def.steps && !isOnlyBuilt && shape.fields[shape.indexOf(field)]?.wire
    ? engine.layoutOf(shape)
    : null;
}

function locate(engine: Engine, id: Id, path: readonly string[]): ReturnType<Layout["locate"]> {
  return layoutWith(engine, id, path[0])?.locate(path) ?? null;
}

function plainBits(engine: Engine, id: Id, path: readonly string[]): FieldPlace | undefined {
  const found = locate(engine, id, path);
  const { wire, bits = 0 } = found?.slot ?? {};
  const plain =
    wire?.kind === "bool" || (wire?.kind === "int" && !wire.signed && (wire.order === "big" || bits <= 8));
  return found && plain && bits > 0 && bits <= 32
    ? { kind: "number", cell: found.cell, offset: found.offset, width: bits }
    : undefined;
}

export function placeOf(engine: Engine, id: Id, path: readonly string[]): FieldPlace | undefined {
  const layout = layoutWith(engine, id, path[0]);
  if (!layout) return undefined;
  const slot = layout.slot(path[0]);
  if (slot?.isPlainBytes) return { kind: "bytes", cell: slot.cell, offset: END, width: 0 };
  if (slot?.residence === "cell" && slot.wire?.kind === "text" && NARROW_ENCODINGS.has(slot.wire.encoding))
    return { kind: "text", cell: slot.cell, offset: slot.wire.terminator ? LINK : END, width: 0 };
  const found = layout.locate(path);
  if (found?.cell !== layout.headCell) return undefined;
  const { cell, offset } = found;
  return found.slot.wire?.kind === "record"
    ? { kind: "record", cell, offset, width: found.slot.bits }
    : plainBits(engine, id, path);
}

/** Reads a chain of fields; where they lie in one run, straight from the bytes. */
export function fieldReader(engine: Engine, id: Id, path: readonly string[]): Reader {
  const shape = engine.shapes.of(id);
  const stepwise = stepwiseReader(shape.indexOf(path[0]), path);
  const place = plainBits(engine, id, path);
  if (!place) return stepwise;
  const { cell, offset, width } = place;
  const isBool = locate(engine, id, path)?.slot.field.type.kind === "bool";
  return (record) => {
    const value =
      record.shape === shape ? (tapeOf(record)?.bitsAt(record.at, cell, offset, width) ?? -1) : -1;
    return value < 0 ? stepwise(record) : isBool ? value !== 0 : value;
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
