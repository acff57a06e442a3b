import { Bytes } from "../interpret/bytes.js";
import { narrow } from "../interpret/value.js";
import { parseAddress } from "../primitives/address-text.js";
import { toNumber } from "../runtime/field-handle.js";
import { bytesOfText, type Domain, type Numeric, type Scalar } from "./values.js";

/** The values that a literal stands for: more than one only for a network such as 10.0.0.0/8. */
export type Interval = readonly [low: Scalar, high: Scalar];

export const EXAMPLES: Partial<Record<Domain, string>> = {
  flag: "1, 0, true or false",
  time: '0.25 or "2024-01-31 23:59:00"',
  ipv4: "192.0.2.1 or 192.0.2.0/24; names are never resolved",
  ipv6: "2001:db8::1 or 2001:db8::/32; names are never resolved",
  mac: "02:00:00:00:00:01",
  oid: "1.3.6.1",
  bytes: '0a:ff or "text"',
  protocol: '0a:ff or "text"',
};

const FLAGS = new Map([
  ["true", 1],
  ["false", 0],
  ["set", 1],
  ["not set", 0],
]);
const DECIMAL = /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** Reads a bare word as a value of a domain; undefined if it is none. */
export function parseLiteral(text: string, domain: Domain): Interval | undefined {
  if (domain === "ipv4" || domain === "ipv6") return parseNetwork(text, domain === "ipv4" ? 4 : 16);
  const value = parseScalar(text, domain);
  return value === undefined ? undefined : [value, value];
}

/** The domain that a bare word has by its looks. */
export function guessDomain(text: string): Domain {
  return (
    (["integer", "float", "ipv4", "ipv6", "flag", "bytes"] as const).find((domain) =>
      parseLiteral(text, domain),
    ) ?? "string"
  );
}

function parseScalar(text: string, domain: Domain): Scalar | undefined {
  switch (domain) {
    case "integer":
      return parseInteger(text);
    case "float":
      return DECIMAL.test(text) ? Number(text) : parseInteger(text);
    case "flag": {
      const value = parseInteger(text);
      return value === undefined ? FLAGS.get(text.toLowerCase()) : Number(value !== 0);
    }
    case "time":
      return parseSeconds(text) ?? parseDate(text);
    case "string":
      return text;
    case "oid":
      return parseOid(text);
    default: {
      const bytes = parseBytes(text);
      if (domain === "mac") return bytes?.length === 6 ? bytes : undefined;
      return bytes ?? (domain === "protocol" && !/^0x/i.test(text) ? bytesOfText(text) : undefined);
    }
  }
}

function parseInteger(text: string): Numeric | undefined {
  const [, sign, digits] = /^(-?)(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)$/i.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const value = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  return narrow(sign ? -value : value);
}

/** Without a detour through floating point, which would lose an epoch time's nanoseconds. */
function parseSeconds(text: string): Numeric | undefined {
  const [, sign, whole, fraction = "", exponent = "0"] =
    /^(-?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d\d?))?$/i.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const shift = 9 + Number(exponent) - fraction.length;
  const digits = BigInt(`${sign}${whole}${fraction}`);
  return narrow(shift >= 0 ? digits * 10n ** BigInt(shift) : digits / 10n ** BigInt(-shift));
}

const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");

/** ISO 8601, or Wireshark's `Jan 31, 2024 23:59:00.5`. Local time unless a zone follows. */
function parseDate(text: string): Numeric | undefined {
  const twoDigits = (value: string | number): string => String(value).padStart(2, "0");
  const iso = text.replace(/^([a-z]{3}) +(\d\d?), (\d{4})/i, (_, month: string, day: string, year: string) =>
    [year, twoDigits(MONTHS.indexOf(month.toLowerCase()) + 1), twoDigits(day)].join("-"),
  );
  const [, date, hour = "00", minute = "00", second = "00", fraction = "", zone = ""] =
    /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d)(?::(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?)?)? ?(Z|UTC|[+-]\d\d:?\d\d)?$/.exec(
      iso,
    ) ?? [];
  const milliseconds = Date.parse(
    `${date}T${hour}:${minute}:${second}${zone.replace("UTC", "Z").replace(/(\d\d)(\d\d)/, "$1:$2")}`,
  );
  // Date.parse takes February 30 for a day in March.
  if (Number.isNaN(milliseconds) || !new Date(date).toISOString().startsWith(date)) return undefined;
  return narrow(BigInt(milliseconds) * 1_000_000n + BigInt(fraction.padEnd(9, "0")));
}

function parseBytes(text: string): Bytes | undefined {
  const groups = text.replace(/^:|^0x(?=[\da-f]{1,2}$)/i, "").split(/[:.-]/);
  if (!groups.every((group) => /^([\da-f]|([\da-f]{2})+)$/i.test(group))) return undefined;
  return Bytes.of(
    Uint8Array.from(
      groups.flatMap((group) => group.match(/..?/g) ?? []),
      (pair) => parseInt(pair, 16),
    ),
  );
}

function parseOid(text: string): Bytes | undefined {
  if (!/^[0-2](\.\d+)+$/.test(text)) return undefined;
  const [first, second, ...rest] = text.split(".").map(BigInt);
  const bytes = [first * 40n + second, ...rest].flatMap((arc) => {
    const groups = [Number(arc & 0x7fn)];
    while ((arc >>= 7n) > 0n) groups.unshift(Number(arc & 0x7fn) | 0x80);
    return groups;
  });
  return Bytes.of(Uint8Array.from(bytes));
}

function parseNetwork(text: string, size: number): Interval | undefined {
  const [addressText, prefixText = `${size * 8}`] = text.split("/");
  const address = parseAddress(addressText);
  const prefix = Number(prefixText);
  if (address?.length !== size || !(prefix <= size * 8)) return undefined;
  const hostBits = (index: number): number => 0xff >> Math.min(8, Math.max(0, prefix - index * 8));
  const low = Bytes.of(address.map((byte, index) => byte & ~hostBits(index)));
  const high = Bytes.of(address.map((byte, index) => byte | hostBits(index)));
  return size === 4 ? [toNumber(low), toNumber(high)] : [low, high];
}
