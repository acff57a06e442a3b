import { Bytes } from "../interpret/bytes.js";
import type { Program } from "../model/program.js";
import type { Display, ValueFormat } from "../model/record.js";
import { withoutOptional, type EnumDef, type Type } from "../model/type.js";
import { fromHex } from "../primitives/hex.js";
import { didYouMean } from "../syntax/suggest.js";
import { Unfit, describeGiven } from "./refusal.js";

/** Reads values as callers give them: as the library returns them, or as JSON shows them. */

export function givenInteger(
  given: unknown,
  declared: Type,
  display: Display | undefined,
  program: Program,
): bigint | Unfit {
  const type = withoutOptional(declared);
  if (given === undefined) return new Unfit("is missing");
  if (type.kind === "bool" || (type.kind === "any" && typeof given === "boolean")) {
    return typeof given === "boolean"
      ? BigInt(given)
      : new Unfit(`expected true or false, found ${describeGiven(given)}`);
  }
  if (typeof given === "bigint" || Number.isSafeInteger(given)) return BigInt(given as number);
  if (Number.isInteger(given))
    return new Unfit(`${String(given)} is too large to be exact as a number; give its digits as a string`);
  if (typeof given === "string") {
    if (type.kind === "char" && given.length === 1) return BigInt(given.charCodeAt(0));
    if (/^(-?\d+|0x[\da-f]+)$/i.test(given)) return BigInt(given);
    if (type.kind === "int" && type.enumeration)
      return literalValue(given, program.enumeration(type.enumeration));
    const bytes = display?.format && display.format !== "text" && formattedBytes(given, display.format);
    if (bytes) return bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
  }
  return new Unfit(`expected an integer, found ${describeGiven(given)}`);
}

function literalValue(text: string, { name, members, flags }: EnumDef): bigint | Unfit {
  let value = 0n;
  for (const part of flags ? text.split(/\s*\|\s*/) : [text]) {
    const member = members.find((each) => each.name === part);
    if (member) value |= BigInt(member.value);
    else {
      const hint = didYouMean(
        part,
        members.map((each) => each.name),
      );
      return new Unfit(
        `expected a literal of ${name}, found ${describeGiven(part)}${hint ? `; ${hint}` : ""}`,
      );
    }
  }
  return value;
}

export function givenBytes(given: unknown, display: Display | undefined): Uint8Array {
  if (given === undefined) throw new Unfit("is missing");
  if (given instanceof Bytes) return given.view();
  if (given instanceof Uint8Array) return given;
  if (Array.isArray(given) && given.every((byte) => Number.isInteger(byte) && byte >= 0 && byte <= 255))
    return Uint8Array.from(given);
  const bytes =
    typeof given === "string" &&
    ((display?.format && formattedBytes(given, display.format)) || fromHex(given));
  if (bytes) return bytes;
  throw new Unfit(
    `expected bytes as pairs of hex digits${display?.format ? ` or as ${display.format}` : ""}, found ${describeGiven(given)}`,
  );
}

function formattedBytes(text: string, format: ValueFormat): Uint8Array | undefined {
  switch (format) {
    case "mac":
    case "octets":
      return fromHex(text.replaceAll(":", ""));
    case "ipv4":
      return ipv4Bytes(text);
    case "ipv6":
      return ipv6Bytes(text);
    case "text":
      return new TextEncoder().encode(text);
    case "oid":
      return oidBytes(text);
    default:
      return undefined;
  }
}

function ipv4Bytes(text: string): Uint8Array | undefined {
  const parts = text.split(".").map(Number);
  return /^\d+(\.\d+){3}$/.test(text) && parts.every((part) => part <= 255)
    ? Uint8Array.from(parts)
    : undefined;
}

function ipv6Bytes(text: string): Uint8Array | undefined {
  const halves = text
    .split("::")
    .map((half) =>
      (half === "" ? [] : half.split(":")).flatMap((group) => [
        ...(ipv4Bytes(group) ?? fromHex(group.padStart(4, "0")) ?? [NaN]),
      ]),
    );
  const missing = 16 - halves.flat().length;
  if (
    halves.flat().includes(NaN) ||
    halves.length > 2 ||
    (halves.length === 1 ? missing !== 0 : missing <= 0)
  )
    return undefined;
  return Uint8Array.from([...halves[0], ...new Array<number>(missing).fill(0), ...(halves[1] ?? [])]);
}

/** X.690, section 8.19. */
function oidBytes(text: string): Uint8Array | undefined {
  if (!/^\d+(\.\d+)+$/.test(text)) return undefined;
  const [first, second, ...rest] = text.split(".").map(BigInt);
  return Uint8Array.from(
    [first * 40n + second, ...rest].flatMap((arc) => {
      const groups = [Number(arc & 0x7fn)];
      for (let high = arc >> 7n; high > 0n; high >>= 7n) groups.unshift(Number(high & 0x7fn) | 0x80);
      return groups;
    }),
  );
}
