import type { PlainRecord, PlainValue } from "./plain.js";

/*
 * A JavaScript engine makes `object[key] = value` fast only where that line has seen one key, which is
 * why parsers that generate code build objects sooner. So here is the same line many times over, and each
 * field gets one to itself for as long as they last. That makes a store about three times as fast.
 */
const SITES = 96;
const siteByField = new Map<string, number>();

export function siteOf(record: string, field: string): number {
  const key = `${record} ${field}`;
  if (!siteByField.has(key) && siteByField.size < SITES) siteByField.set(key, siteByField.size);
  return siteByField.get(key) ?? SITES;
}

/** The engine's own copy of a name. With any other, a site stays slow. */
export function asKey(name: string): string {
  return Object.keys({ [name]: 0 })[0];
}

export function storeAt(site: number, o: PlainRecord, k: string, v: PlainValue): void {
  // prettier-ignore
  switch (site) {
    case 0: o[k] = v; return; case 1: o[k] = v; return; case 2: o[k] = v; return;
    case 3: o[k] = v; return; case 4: o[k] = v; return; case 5: o[k] = v; return;
    case 6: o[k] = v; return; case 7: o[k] = v; return; case 8: o[k] = v; return;
    case 9: o[k] = v; return; case 10: o[k] = v; return; case 11: o[k] = v; return;
    case 12: o[k] = v; return; case 13: o[k] = v; return; case 14: o[k] = v; return;
    case 15: o[k] = v; return; case 16: o[k] = v; return; case 17: o[k] = v; return;
    case 18: o[k] = v; return; case 19: o[k] = v; return; case 20: o[k] = v; return;
    case 21: o[k] = v; return; case 22: o[k] = v; return; case 23: o[k] = v; return;
    case 24: o[k] = v; return; case 25: o[k] = v; return; case 26: o[k] = v; return;
    case 27: o[k] = v; return; case 28: o[k] = v; return; case 29: o[k] = v; return;
    case 30: o[k] = v; return; case 31: o[k] = v; return; case 32: o[k] = v; return;
    case 33: o[k] = v; return; case 34: o[k] = v; return; case 35: o[k] = v; return;
    case 36: o[k] = v; return; case 37: o[k] = v; return; case 38: o[k] = v; return;
    case 39: o[k] = v; return; case 40: o[k] = v; return; case 41: o[k] = v; return;
    case 42: o[k] = v; return; case 43: o[k] = v; return; case 44: o[k] = v; return;
    case 45: o[k] = v; return; case 46: o[k] = v; return; case 47: o[k] = v; return;
    case 48: o[k] = v; return; case 49: o[k] = v; return; case 50: o[k] = v; return;
    case 51: o[k] = v; return; case 52: o[k] = v; return; case 53: o[k] = v; return;
    case 54: o[k] = v; return; case 55: o[k] = v; return; case 56: o[k] = v; return;
    case 57: o[k] = v; return; case 58: o[k] = v; return; case 59: o[k] = v; return;
    case 60: o[k] = v; return; case 61: o[k] = v; return; case 62: o[k] = v; return;
    case 63: o[k] = v; return; case 64: o[k] = v; return; case 65: o[k] = v; return;
    case 66: o[k] = v; return; case 67: o[k] = v; return; case 68: o[k] = v; return;
    case 69: o[k] = v; return; case 70: o[k] = v; return; case 71: o[k] = v; return;
    case 72: o[k] = v; return; case 73: o[k] = v; return; case 74: o[k] = v; return;
    case 75: o[k] = v; return; case 76: o[k] = v; return; case 77: o[k] = v; return;
    case 78: o[k] = v; return; case 79: o[k] = v; return; case 80: o[k] = v; return;
    case 81: o[k] = v; return; case 82: o[k] = v; return; case 83: o[k] = v; return;
    case 84: o[k] = v; return; case 85: o[k] = v; return; case 86: o[k] = v; return;
    case 87: o[k] = v; return; case 88: o[k] = v; return; case 89: o[k] = v; return;
    case 90: o[k] = v; return; case 91: o[k] = v; return; case 92: o[k] = v; return;
    case 93: o[k] = v; return; case 94: o[k] = v; return; case 95: o[k] = v; return;
    default: o[k] = v;
  }
}
