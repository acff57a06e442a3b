import { Bytes } from "../interpret/bytes.js";
import type { Program } from "../model/program.js";
import { withoutOptional, type EnumDef, type Type } from "../model/type.js";
import { fromHex } from "../primitives/hex.js";
import { didYouMean } from "../syntax/suggest.js";
import { Unfit, describeGiven } from "./refusal.js";

/** Reads values as callers give them: as the library returns them, or as JSON shows them. */

export function givenInteger(
  given: unknown,
  declared: Type,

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

export function givenBytes(given: unknown): Uint8Array {
  if (given === undefined) throw new Unfit("is missing");
  if (given instanceof Bytes) return given.view();
  if (given instanceof Uint8Array) return given;
  if (Array.isArray(given) && given.every((byte) => Number.isInteger(byte) && byte >= 0 && byte <= 255))
    return Uint8Array.from(given);
  const bytes = typeof given === "string" && fromHex(given);
  if (bytes) return bytes;
  throw new Unfit(`expected bytes as pairs of hex digits, found ${describeGiven(given)}`);
}
