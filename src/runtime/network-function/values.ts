import { SpecFault } from "../../interpret/host.js";
import { Opaque, type Value } from "../../interpret/value.js";
import type { Place } from "../../syntax/source.js";

export type Integer = number | bigint;

/** A value or an object of the runtime that only `nf.*` intrinsics handle. */
export abstract class Handle extends Opaque {
  get typeName(): string {
    return "network function";
  }

  toPlain(): unknown {
    return null;
  }
}

class Wildcard extends Handle {}

/** `...` */
export const WILDCARD: Value = new Wildcard();
/** Stands for `...` among ports and the fields of a header, so that those stay arrays of numbers. */
export const ANYTHING = -2;

export interface Layout {
  readonly name: string;
  readonly indices: ReadonlyMap<string, number>;
}

export interface HeaderLayout extends Layout {
  /** 0 for the outermost. */
  readonly level: number;
  /** Where its fields begin in `Packet.fields`. */
  readonly first: number;
  readonly bytes: readonly number[];
}

export class Tuple extends Handle {
  private code = -1;

  constructor(
    readonly layout: Layout,
    readonly values: Value[],
  ) {
    super();
  }

  at(index: number): Value {
    return this.values[index];
  }

  get hashCode(): number {
    if (this.code >= 0) return this.code;
    let code = SEED;
    for (let index = 0; index < this.values.length; index++)
      code = stir(code, hashCodeOf(this.values[index]));
    return (this.code = code >>> 2);
  }
}

const NO_PLACES: readonly Place[] = [];

export class Header extends Tuple {
  declare readonly layout: HeaderLayout;
  /** Where the spec built it, and where it set each field. */
  builtAt: Place | undefined = undefined;
  places: readonly (Place | undefined)[] = NO_PLACES;

  constructor(layout: HeaderLayout, values: Value[]) {
    super(layout, values);
  }

  override at(index: number): Value {
    return this.values[index] === ANYTHING ? WILDCARD : this.values[index];
  }
}

export function fault(message: string): never {
  throw new SpecFault(message, undefined);
}

/** Differs from run to run, so that no capture can be made to collide. */
const SEED = Math.floor(Math.random() * 2 ** 30);

function stir(code: number, word: number): number {
  const mixed = Math.imul(code ^ word, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/** A small integer that equal keys share. */
export function hashCodeOf(key: Value): number {
  if (typeof key === "number") return stir(stir(SEED, key | 0), (key / 2 ** 32) | 0) >>> 2;
  if (key instanceof Tuple) return key.hashCode;
  return hashCodeOf(
    typeof key === "boolean" ? Number(key) : Number(BigInt.asUintN(52, BigInt(asInteger(key)))),
  );
}

export function asInteger(value: Value): Integer {
  if (typeof value === "number" || typeof value === "bigint") return value;
  return fault(`expected a number, found ${describe(value)}`);
}

export function describe(value: Value): string {
  if (value instanceof Tuple)
    return `${value.layout.name}(${value.values.map((_, index) => describe(value.at(index))).join(", ")})`;
  if (Array.isArray(value)) return `[${value.map(describe).join(", ")}]`;
  return value === WILDCARD ? "..." : String(value);
}

export function equal(a: Value, b: Value): boolean {
  if (a === b || a === WILDCARD || b === WILDCARD) return true;
  if (typeof a !== "object") return false;
  if (a instanceof Tuple && b instanceof Tuple) {
    if (a.layout !== b.layout) return false;
    for (let index = 0; index < a.values.length; index++) {
      if (a.values[index] !== b.values[index] && !equal(a.at(index), b.at(index))) return false;
    }
    return true;
  }
  if (!Array.isArray(a) || !Array.isArray(b)) return false;
  return a.length === b.length && a.every((element, index) => equal(element, b[index]));
}

const CASTAGNOLI = 0x82f63b78;

/** The processor's CRC-32C instruction, which neither inverts its start nor its result. */
function crcStep(crc: number, word: number): number {
  let state = crc ^ word;
  for (let bit = 0; bit < 32; bit++) state = (state >>> 1) ^ (state & 1 ? CASTAGNOLI : 0);
  return state >>> 0;
}

/** One step a field, from zero; a field wider than 32 bits takes a second. */
export function hash(key: Value): number {
  let crc = 0;
  for (const field of key instanceof Tuple ? key.values : [key]) {
    const value = BigInt(
      field instanceof Tuple ? hash(field) : typeof field === "boolean" ? field : asInteger(field),
    );
    crc = crcStep(crc, Number(value & 0xffff_ffffn));
    if (value > 0xffff_ffffn) crc = crcStep(crc, Number((value >> 32n) & 0xffff_ffffn));
  }
  return crc;
}
