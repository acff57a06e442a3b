import { SpecFault } from "../../interpret/host.js";
import { Opaque, type Value } from "../../interpret/value.js";
import type { Place } from "../../syntax/source.js";

export type Integer = number | bigint;

/** A value or an object of the runtime that only `nf.*` intrinsics handle. */
export abstract class Handle extends Opaque {
  readonly typeName = "network function";

  toPlain(): unknown {
    return null;
  }
}

class Wildcard extends Handle {}

/** `...` */
export const WILDCARD: Value = new Wildcard();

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
  private text: string | undefined;

  constructor(
    readonly layout: Layout,
    readonly values: Value[],
  ) {
    super();
  }

  get key(): string {
    return (this.text ??= this.values
      .map((value) => (value instanceof Tuple ? `(${value.key})` : keyOf(value)))
      .join());
  }
}

export class Header extends Tuple {
  declare readonly layout: HeaderLayout;
  /** Where the spec built it, and where it set each field. */
  at: Place | undefined = undefined;
  places: (Place | undefined)[] = [];
}

export function fault(message: string): never {
  throw new SpecFault(message, undefined);
}

/** Keys compare by value. */
export function keyOf(value: Value): Integer | string {
  if (value instanceof Tuple) return value.key;
  return typeof value === "boolean" ? Number(value) : asInteger(value);
}

export function asInteger(value: Value): Integer {
  if (typeof value === "number" || typeof value === "bigint") return value;
  return fault(`expected a number, found ${describe(value)}`);
}

export function describe(value: Value): string {
  if (value instanceof Tuple) return `${value.layout.name}(${value.values.map(describe).join(", ")})`;
  if (Array.isArray(value)) return `[${value.map(describe).join(", ")}]`;
  return value === WILDCARD ? "..." : String(value);
}

export function equal(a: Value, b: Value): boolean {
  if (a === b || a === WILDCARD || b === WILDCARD) return true;
  if (a instanceof Tuple && b instanceof Tuple) return a.layout === b.layout && equal(a.values, b.values);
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
    const value = BigInt(field instanceof Tuple ? hash(field) : keyOf(field));
    crc = crcStep(crc, Number(value & 0xffff_ffffn));
    if (value > 0xffff_ffffn) crc = crcStep(crc, Number((value >> 32n) & 0xffff_ffffn));
  }
  return crc;
}
