import { toHex } from "../primitives/hex.js";

/** C0 and C1 controls, line separators, and the marks that reorder text on a screen. */
const UNSAFE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;
const NAMED = new Map(
  Object.entries({
    "\x07": "\\a",
    "\b": "\\b",
    "\t": "\\t",
    "\n": "\\n",
    "\v": "\\v",
    "\f": "\\f",
    "\r": "\\r",
  }),
);

/** Text from a packet or a spec as one line that a terminal shows and does not obey. */
export function escapeControls(text: string): string {
  return text.replace(UNSAFE, (char) => {
    const code = char.charCodeAt(0);
    return NAMED.get(char) ?? (code < 0x80 ? `\\${code.toString(8).padStart(3, "0")}` : `\\u${hex(code, 4)}`);
  });
}

/** `JSON.stringify`, with bigints as decimal strings, bytes as hex, and nothing that a terminal obeys. */
export function toJson(value: unknown, indent?: number): string {
  return escapeInJson(JSON.stringify(value, replaceInJson, indent));
}

/** Escapes what JSON allows in a string and a terminal would obey. */
export function escapeInJson(json: string): string {
  return json.replace(UNSAFE, (char) => (char === "\n" ? char : `\\u${hex(char.charCodeAt(0), 4)}`));
}

function replaceInJson(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const original = this[key];
  if (original instanceof Uint8Array) return toHex(original);
  return typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))
    ? String(value)
    : value;
}

function hex(value: number, digits: number): string {
  return value.toString(16).padStart(digits, "0");
}
