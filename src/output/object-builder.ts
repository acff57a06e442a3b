import { OFFSET_SHIFT as BYTE, readWord, UP_SHIFT as UP } from "../runtime/field-place.js";
import type { PlainRecord, PlainValue } from "./plain.js";

/*
 * A JavaScript engine makes `object[key] = value` fast only where that line has seen one key, which is
 * why parsers that generate code build objects sooner. So here is the same line many times over, and each
 * record type gets a stretch of them to itself for as long as they last.
 */
const SITES = 96;
const firstSites = new Map<string, number>();
let usedSites = 0;

/** The properties of the objects of a record type. */
export class ObjectKeys {
  /** The engine's own copies of the names. With any other, a site stays slow. */
  readonly names: readonly string[];
  readonly site: number;
  readonly inOrder: readonly number[];

  constructor(record: string, members: readonly { readonly name: string }[]) {
    const names = (this.names = members.map(({ name }) => Object.keys({ [name]: 0 })[0]));
    const key = `${record} ${names.join()}`;
    const fits = names.length > 0 && usedSites + names.length <= SITES && !names.includes("__proto__");
    if (fits && !firstSites.has(key)) firstSites.set(key, (usedSites += names.length) - names.length);
    this.site = firstSites.get(key) ?? SITES;
    this.inOrder = names.map((_, index) => ~index);
  }
}

/** An object with its own prototype chain would not be plain, so `__proto__` is defined and not assigned. */
export function setMember(plain: PlainRecord, name: string, value: PlainValue): void {
  if (name !== "__proto__") plain[name] = value;
  else Object.defineProperty(plain, name, { value, enumerable: true, writable: true, configurable: true });
}

/** An object literal has room for so many properties in itself, and must grow for more. */
const FEW_PROPERTIES = 4;
const ROOMY_PROPERTIES = 16;

/** Makes plain objects with room for more. The engine reckons the room from the assignments, which never run. */
const Roomy = function (this: PlainRecord, never?: true): void {
  if (never) this.a = this.b = this.c = this.d = this.e = this.f = this.g = this.h = 0;
} as unknown as { new (): PlainRecord; prototype: object };
Roomy.prototype = Object.prototype;

// The engine takes back the room that the first few objects leave unused.
for (let index = 0, first = new Roomy(); index < ROOMY_PROPERTIES; index++) first[`p${index}`] = 0;

const NO_VIEW: DataView = new DataView(new ArrayBuffer(0));

/** There is a value for each key, which is undefined if the object is to go without. */
export function objectOf(keys: ObjectKeys, values: readonly (PlainValue | undefined)[]): PlainRecord {
  return buildObject(keys, keys.inOrder, values, NO_VIEW, 0);
}

/**
 * Each key has a place for `readWord`, counted from `s` in `w`, or else the complement of an index in `values`.
 * The lines spell `readWord` out, as the engine inlines it only so many times.
 */
// prettier-ignore
export function buildObject(
  { names: k, site }: ObjectKeys, at: readonly number[], values: readonly (PlainValue | undefined)[], w: DataView, s: number,
): PlainRecord {
  const n = k.length;
  const o: PlainRecord = n > FEW_PROPERTIES ? new Roomy() : {};
  let i = 0;
  let p: number;
  let v: PlainValue | undefined;
  /* eslint-disable no-fallthrough */
  switch (site) {
    case 0: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 1: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 2: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 3: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 4: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 5: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 6: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 7: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 8: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 9: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 10: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 11: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 12: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 13: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 14: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 15: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 16: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 17: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 18: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 19: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 20: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 21: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 22: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 23: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 24: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 25: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 26: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 27: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 28: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 29: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 30: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 31: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 32: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 33: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 34: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 35: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 36: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 37: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 38: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 39: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 40: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 41: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 42: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 43: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 44: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 45: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 46: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 47: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 48: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 49: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 50: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 51: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 52: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 53: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 54: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 55: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 56: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 57: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 58: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 59: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 60: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 61: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 62: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 63: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 64: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 65: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 66: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 67: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 68: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 69: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 70: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 71: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 72: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 73: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 74: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 75: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 76: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 77: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 78: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 79: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 80: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 81: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 82: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 83: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 84: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 85: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 86: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 87: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 88: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 89: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 90: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 91: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 92: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 93: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 94: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
    case 95: if ((p = at[i]) >= 0) o[k[i]] = (w.getInt32(s + (p >> BYTE)) << (p >> UP)) >>> p; else if ((v = values[~p]) !== undefined) o[k[i]] = v; if (++i === n) return o;
  }
  /* eslint-enable no-fallthrough */
  for (; i < n; i++) if ((v = (p = at[i]) >= 0 ? readWord(w, s, p) : values[~p]) !== undefined) setMember(o, k[i], v);
  return o;
}
