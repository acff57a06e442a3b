import { Bytes } from "../interpret/bytes.js";
import { Guid } from "../interpret/guid.js";
import { narrow, type Value } from "../interpret/value.js";
import { ANY, EXACT_INT, withoutOptional } from "../model/type.js";
import type { Wire } from "../model/wire.js";
import { contains, walk } from "../model/walk.js";
import { fromHex } from "../primitives/hex.js";
import { givenBytes, givenInteger } from "./given.js";
import { boundsOf, type Bounds } from "./integers.js";
import { Unfit, describeGiven } from "./refusal.js";
import { findZero } from "./solve.js";
import { textBytes, writeDnsName } from "./text.js";
import type { Slot, WireWriter } from "./wire-writer.js";

type Leaf = Extract<Wire, { kind: "float" | "guid" | "bytes" | "text" | "dnsName" }>;

/** Writes the values that have no parts and are never filled in. */
export function writeLeaf(
  wire: Leaf,
  { given, type }: Slot,
  { pass, compressNames, context }: WireWriter,
): Value {
  const { writer } = pass;
  if (given === undefined) throw new Unfit("is missing");
  if (wire.kind === "float") {
    // JSON has no way to write these as numbers.
    const value = given === "NaN" || given === "Infinity" || given === "-Infinity" ? Number(given) : given;
    if (typeof value !== "number") throw new Unfit(`expected a number, found ${describeGiven(given)}`);
    const bytes = new Uint8Array(wire.bits / 8);
    new DataView(bytes.buffer)[wire.bits === 32 ? "setFloat32" : "setFloat64"](
      0,
      value,
      wire.order === "little",
    );
    writer.writeBytes(bytes);
    return wire.bits === 32 ? Math.fround(value) : value;
  }
  if (wire.kind === "bytes") {
    const bytes = givenBytes(given);
    writer.writeBytes(bytes);
    writer.writeBytes(fromHex(wire.terminator ?? "") ?? new Uint8Array());
    return Bytes.of(bytes);
  }
  if (wire.kind === "guid") {
    const guid = given instanceof Guid ? given : typeof given === "string" && Guid.parse(given);
    if (!guid) throw new Unfit(`expected a GUID, found ${describeGiven(given)}`);
    writer.writeBytes(guid.toBytes(wire.order === "little"));
    return guid;
  }
  if (typeof given !== "string") throw new Unfit(`expected a string, found ${describeGiven(given)}`);
  if (wire.kind === "dnsName") {
    writeDnsName(writer, given, pass.dnsNames, compressNames);
    return given.replace(/(.)\.$/, "$1");
  }
  const inner = withoutOptional(type);
  const members =
    inner.kind === "string" && inner.enumeration
      ? context.program.enumeration(inner.enumeration).members
      : [];
  const text = String(members.find(({ name }) => name === given)?.value ?? given);
  writer.writeBytes(textBytes(text, wire.encoding));
  writer.writeBytes(fromHex(wire.terminator ?? "") ?? new Uint8Array());
  return text;
}

/** Finds what the inner wire of a conversion must hold for the conversion to give the value. */
export function unmap(
  { inner, value }: Extract<Wire, { kind: "mapped" }>,
  slot: Slot,
  { pass, context }: WireWriter,
): Slot {
  const { given, frame, type } = slot;
  const isCast = !contains(value, ({ kind }) => kind !== "convert" && kind !== "subject");
  const isText = contains(inner, ({ kind }) => kind === "text");
  const wanted = givenInteger(given, type, context.program);
  if (isText && (typeof given === "string" || typeof given === "number" || typeof given === "bigint")) {
    const spellings = [
      String(given),
      ...(typeof wanted === "bigint" ? [wanted.toString(), wanted.toString(16)] : []),
    ];
    const text = spellings.find(
      (each) =>
        pass.evaluate(value, frame, each) ===
        (typeof wanted === "bigint" && withoutOptional(type).kind === "int" ? narrow(wanted) : given),
    );
    if (text !== undefined) return { ...slot, given: text, type: ANY };
  }
  let bounds: Bounds | undefined;
  walk(
    inner,
    (node) =>
      (bounds ??=
        node.kind === "int" || node.kind === "prefixVarint" || node.kind === "groupVarint"
          ? boundsOf(node)
          : undefined),
  );
  if (bounds && typeof wanted === "bigint" && !contains(inner, ({ kind }) => kind === "list")) {
    const miss = (raw: bigint): bigint | undefined => {
      const result = pass.evaluate(value, frame, narrow(raw));
      if (typeof result === "string" && result.length === 1) return BigInt(result.charCodeAt(0)) - wanted;
      return typeof result === "bigint" || typeof result === "boolean" || Number.isInteger(result)
        ? BigInt(result as number) - wanted
        : undefined;
    };
    const raw = findZero(miss, bounds);
    if (raw === undefined) throw new Unfit(`nothing on the wire stands for ${describeGiven(given)}`);
    return { ...slot, given: raw, type: EXACT_INT };
  }
  if (isCast) return slot;
  throw new Unfit(
    given === undefined
      ? "is missing"
      : "the spec converts this field with its own code, which cannot be run backwards",
  );
}
