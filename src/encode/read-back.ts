import { Bytes } from "../interpret/bytes.js";
import { valuesEqual } from "../interpret/equality.js";
import { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import { toHex } from "../primitives/hex.js";
import { counted } from "../syntax/counted.js";
import type { EncodeProblem } from "./refusal.js";

const SHOWN_BYTES = 24;

/**
 * The first field that decodes to something other than what was written for it, as when two fields overlay
 * each other, a string holds its own terminator, or a field without a size swallows the next.
 */
export function firstDifference(written: Value, decoded: Value, path = ""): EncodeProblem | undefined {
  if (
    written instanceof Struct &&
    decoded instanceof Struct &&
    written.shape.def.id === decoded.shape.def.id
  ) {
    for (const [index, { name, parameter, derived, initial, wire, at }] of written.shape.fields.entries()) {
      if (parameter || derived || (initial && !wire) || written.get(index) === undefined) continue;
      const problem = firstDifference(
        written.get(index),
        decoded.get(index),
        path ? `${path}.${name}` : name,
      );
      if (problem) return { spec: at, ...problem };
    }
    return undefined;
  }
  if (Array.isArray(written) && Array.isArray(decoded) && written.length === decoded.length) {
    return written
      .map((each, index) => firstDifference(each, decoded[index], `${path}[${index}]`))
      .find(Boolean);
  }
  if (written === undefined || Object.is(written, decoded) || valuesEqual(written, decoded)) return undefined;
  return { path, message: `would be read back as ${describe(decoded)}, not as ${describe(written)}` };
}

function describe(value: Value): string {
  if (value instanceof Bytes) {
    return `"${toHex(value.data, value.start, Math.min(value.end, value.start + SHOWN_BYTES))}${value.length > SHOWN_BYTES ? "…" : ""}"`;
  }
  if (Array.isArray(value)) return counted(value.length, "element");
  if (value instanceof Struct) return value.shape.def.name;
  return value === undefined ? "absent" : typeof value === "string" ? JSON.stringify(value) : String(value);
}
