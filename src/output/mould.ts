import type { Shape } from "../interpret/shape.js";
import { NOWHERE, readWord } from "../runtime/field-place.js";
import { buildObject, type ObjectKeys } from "./object-builder.js";
import type { PlainValue } from "./plain.js";

/** The first of a record's values stands for those that are absent. */
const NO_VALUES = new Array<PlainValue | undefined>(1).fill(undefined);

/** The bytes that messages lie in, with a view that has `data[0]` at `shift`. */
export class MouldInput {
  constructor(
    public data: Uint8Array,
    public view: DataView,
    public shift: number,
  ) {}
}

/** Where each value lies in all the messages that decode alike, so that they are made with no tape. */
export class Mould {
  /** Of a record: its type. */
  shape: Shape | null = null;
  keys: ObjectKeys | null = null;
  /** Of a record or an array: each value's place in four bytes, `NOWHERE`, or below that its index in `inner`. */
  readonly places: number[] = [];
  readonly inner: Mould[] = [];
  /** Of anything else. */
  read: ((data: Uint8Array, origin: number) => PlainValue) | null = null;
  /** The bytes that it needs. */
  reach = 4;

  constructor(readonly id: number) {}
}

/** The value of a mould in the message that starts at `input.data[origin]`. */
export function cast(mould: Mould, input: MouldInput, origin: number): PlainValue {
  const { places, keys, read, inner } = mould;
  if (read !== null) return read(input.data, origin);
  const { view } = input;
  const start = (origin + input.shift) | 0;
  if (keys === null)
    return inner.length === 0 ? castNumbers(places, view, start) : castRecords(inner, input, origin);
  let values = NO_VALUES;
  if (inner.length > 0) {
    values = new Array<PlainValue | undefined>(inner.length + 1);
    for (let index = 0; index < inner.length; index++) values[index + 1] = cast(inner[index], input, origin);
  }
  return buildObject(keys, places, values, view, start);
}

function castRecords(moulds: readonly Mould[], input: MouldInput, origin: number): PlainValue[] {
  return moulds.map((mould) => cast(mould, input, origin));
}

function castNumbers(places: readonly number[], view: DataView, start: number): number[] {
  const numbers = new Array<number>(places.length);
  for (let index = 0; index < places.length; index++) numbers[index] = readWord(view, start, places[index]);
  return numbers;
}

/** The mould of one value of a record or an array, if it has one. */
export function innerMould({ places, inner }: Mould, index: number): Mould | undefined {
  return index < places.length && places[index] < NOWHERE ? inner[NOWHERE - 1 - places[index]] : undefined;
}

/** One value of a record or an array. */
export function castPart(
  mould: Mould,
  index: number,
  input: MouldInput,
  origin: number,
): PlainValue | undefined {
  if (index < mould.places.length && mould.places[index] >= 0)
    return readWord(input.view, origin + input.shift, mould.places[index]);
  const inner = innerMould(mould, index);
  return inner && cast(inner, input, origin);
}
