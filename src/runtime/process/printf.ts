import { SpecFault } from "../../interpret/host.js";

const CONVERSION = /%([-+ 0#]*)(\d{0,4}|\*)(?:\.(\d{0,4}|\*))?(?:hh?|ll?|z|j)?([^]?)/g;
const RADIXES = new Map(Object.entries({ d: 10, i: 10, u: 10, x: 16, X: 16, o: 8 }));

/** C's `printf` for integers, characters and strings. Bytes from a message never become control characters. */
export function printf(format: unknown, ...values: unknown[]): string {
  if (typeof format !== "string") throw new SpecFault("printf takes a string as its format", undefined);
  const next = (): unknown => {
    if (values.length === 0) throw new SpecFault("printf has too few arguments for its format", undefined);
    return values.shift();
  };
  const integer = (): bigint => {
    const value = next();
    if (typeof value === "bigint" || Number.isInteger(value)) return BigInt(value as number);
    throw new SpecFault(
      "printf is given something other than the number that its format asks for",
      undefined,
    );
  };
  const count = (given: string): number =>
    given === "*" ? Math.min(Number(integer()), 2 ** 16) : Number(given);

  return format.replace(
    CONVERSION,
    (whole, flags: string, wide: string, precise: string | undefined, letter: string) => {
      if (letter === "%") return "%";
      const width = count(wide);
      const precision = precise === undefined ? undefined : count(precise);
      const pad = (text: string): string => (flags.includes("-") ? text.padEnd(width) : text.padStart(width));
      if (letter === "c") return pad(textOf(Uint8Array.of(Number(integer() & 0xffn))));
      if (letter === "s") return pad(textOf(next()).slice(0, precision));
      const radix = RADIXES.get(letter);
      if (!radix) throw new SpecFault(`printf has no conversion "${whole}"`, undefined);

      const signed = "di".includes(letter);
      const value = signed ? BigInt.asIntN(64, integer()) : BigInt.asUintN(64, integer());
      let prefix = value < 0n ? "-" : signed ? (/\+/.exec(flags) ?? / /.exec(flags) ?? [""])[0] : "";
      if (flags.includes("#") && value !== 0n && radix !== 10) prefix = radix === 16 ? "0x" : "0";
      const zeros = precision ?? (flags.includes("0") && !flags.includes("-") ? width - prefix.length : 0);
      const text = prefix + (value < 0n ? -value : value).toString(radix).padStart(zeros, "0");
      return pad(letter === "X" ? text.toUpperCase() : text);
    },
  );
}

function textOf(value: unknown): string {
  if (!(value instanceof Uint8Array)) return String(value ?? "");
  const end = value.indexOf(0);
  return new TextDecoder()
    .decode(end < 0 ? value : value.subarray(0, end))
    .replace(/[^\t\n\P{Cc}]/gu, "\ufffd");
}
