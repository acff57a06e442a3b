import { Bytes } from "../interpret/bytes.js";
import { narrow, Opaque, type Value } from "../interpret/value.js";
import { toNumber, type FieldInfo } from "../runtime/field-handle.js";

/**
 * What kind of value a part of a filter has. A flag is 0 or 1, an IPv4 address a number, and a time whole
 * nanoseconds. A field of kind `any` takes the kind of what it is compared with; a `record` is only present or not.
 */
export type Domain = keyof typeof DOMAIN_NAMES;
export type Numeric = number | bigint;
export type Scalar = Numeric | string | Bytes;

export const DOMAIN_NAMES = {
  integer: "an integer",
  float: "a number",
  flag: "a flag",
  time: "a time in seconds",
  ipv4: "an IPv4 address",
  string: "text",
  bytes: "bytes",
  ipv6: "an IPv6 address",
  mac: "a MAC address",
  oid: "an object identifier",
  protocol: "a protocol",
  any: "a value of any type",
  record: "a group of fields",
} as const;

export function isNumeric(domain: Domain): boolean {
  return domain === "integer" || domain === "float" || domain === "flag";
}

export function isBytes(domain: Domain): boolean {
  return (
    domain === "bytes" || domain === "ipv6" || domain === "mac" || domain === "oid" || domain === "protocol"
  );
}

export function domainOf({ type, display }: FieldInfo): Domain {
  const format = display?.format;
  if (format === "ipv4" || format === "ipv6" || format === "mac" || format === "oid") return format;
  if (format === "seconds") return "time";
  if (format === "text") return "string";
  switch (type.kind) {
    case "int":
      return "integer";
    case "float":
    case "decimal":
      return "float";
    case "bool":
      return "flag";
    case "string":
    case "char":
    case "guid":
      return "string";
    case "bytes":
      return format === "decimal" ? "integer" : "bytes";
    case "any":
      return "any";
    default:
      return "record";
  }
}

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export function textOf(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

export function bytesOfText(text: string): Bytes {
  return Bytes.of(encoder.encode(text));
}

export function bytesOfInteger(value: Numeric, size: number): Bytes {
  return Bytes.of(
    Uint8Array.from({ length: size }, (_, index) =>
      Number((BigInt(value) >> BigInt(8 * (size - 1 - index))) & 0xffn),
    ),
  );
}

/** Brings a field's value into a domain; undefined if it has no place there. One name may stand for fields of several types. */
export function converterTo(domain: Domain): (value: Value) => Scalar | undefined {
  if (domain === "string") {
    return (value) =>
      typeof value === "string" ? value : value instanceof Bytes ? textOf(value.view()) : plainText(value);
  }
  if (domain === "ipv4") {
    return (value) =>
      typeof value === "number"
        ? value >>> 0
        : value instanceof Bytes && value.length === 4
          ? toNumber(value)
          : undefined;
  }
  if (isBytes(domain)) {
    return (value) => {
      if (value instanceof Bytes) return value;
      if (typeof value === "string") return bytesOfText(value);
      const size = domain === "mac" ? 6 : domain === "ipv6" ? 16 : 0;
      return size > 0 && (typeof value === "bigint" || Number.isInteger(value))
        ? bytesOfInteger(value as Numeric, size)
        : undefined;
    };
  }
  return (value) => {
    if (typeof value === "number" || typeof value === "bigint") return value;
    if (typeof value === "boolean") return Number(value);
    if (value instanceof Bytes)
      return value.length <= 64
        ? narrow(value.view().reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n))
        : undefined;
    return value instanceof Opaque && value.typeName === "decimal" ? Number(plainText(value)) : undefined;
  };
}

function plainText(value: Value): string | undefined {
  return value instanceof Opaque ? String(value.toPlain(String)) : undefined;
}

/** The sign of `a - b`, for two values of one domain; NaN if either is not a number. */
export function compare(a: Scalar, b: Scalar): number {
  if (!(a instanceof Bytes)) return a < b ? -1 : a > b ? 1 : a >= b ? 0 : NaN;
  const { data, start, length } = b as Bytes;
  // As in Wireshark, the shorter sequence is the smaller.
  if (a.length !== length) return a.length - length;
  for (let index = 0; index < length; index++) {
    const difference = a.data[a.start + index] - data[start + index];
    if (difference !== 0) return difference;
  }
  return 0;
}
