import { Bytes } from "../interpret/bytes.js";
import { fits } from "../interpret/integers.js";
import { describeType } from "../interpret/type-test.js";
import { narrow, type Value } from "../interpret/value.js";
import type { Program } from "../model/program.js";
import type { FieldDef, RecordDef } from "../model/record.js";
import { withoutOptional } from "../model/type.js";
import { fromHex } from "../primitives/hex.js";
import { didYouMean } from "../syntax/suggest.js";
import { UsageError } from "./errors.js";
import { isUsersOwn } from "./find-type.js";
import type { SpecSet } from "./spec-set.js";

/** Text is read as the parameter's type asks: a number, a boolean, an enumeration's literal, or bytes in hex. */
export type ParameterValue = number | bigint | boolean | string | Uint8Array;
export type Parameters = Readonly<Record<string, ParameterValue>>;

/** Pairs each parameter of a type with what was given for it. A bundled type's are zero if left out. */
export function matchParameters(
  specs: SpecSet,
  record: RecordDef,
  given: Parameters,
): [FieldDef, ParameterValue | undefined][] {
  const declared = record.fields.filter(({ parameter }) => parameter);
  const values = namedParameters(record, given);
  const missing = declared.find((field) => !values.has(field));
  if (missing && isUsersOwn(specs, record)) {
    throw new UsageError(
      `${record.name} needs its parameter ${missing.name}`,
      `give it with --param ${missing.name}=VALUE`,
    );
  }
  return declared.map((field) => [field, values.get(field)]);
}

export function namedParameters(record: RecordDef, given: Parameters): Map<FieldDef, ParameterValue> {
  const declared = record.fields.filter(({ parameter }) => parameter);
  const values = new Map<FieldDef, ParameterValue>();
  for (const [name, value] of Object.entries(given)) {
    const field = findByName(declared, name);
    const names = declared.map((each) => each.name);
    if (!field)
      throw new UsageError(
        `${record.name} has no parameter ${name}`,
        didYouMean(name, names) ?? `it has ${names.join(", ") || "none"}`,
      );
    values.set(field, value);
  }
  return values;
}

/** In exact letter case before any. */
export function findByName<Named extends { name: string }>(
  candidates: readonly Named[],
  name: string,
): Named | undefined {
  return (
    candidates.find((each) => each.name === name) ??
    candidates.find((each) => each.name.toLowerCase() === name.toLowerCase())
  );
}

export function parameterValue(program: Program, field: FieldDef, given: ParameterValue): Value {
  const type = withoutOptional(field.type);
  const text = String(given).trim();
  const members =
    type.kind === "int" && type.enumeration ? program.enumeration(type.enumeration).members : [];
  if (type.kind === "int") {
    const digits = String(
      findByName(members, text.replace(/^.*[.:](?=\D)/, ""))?.value ?? text.replaceAll("_", ""),
    );
    const value = /^(-?\d+|0x[\da-f]+|0b[01]+)$/i.test(digits) ? narrow(BigInt(digits)) : undefined;
    if (value !== undefined && fits(value, type)) return value;
  } else if (type.kind === "bool" && /^(true|false|1|0)$/i.test(text)) return /^[t1]/i.test(text);
  else if (type.kind === "string") return String(given);
  else if (type.kind === "float" && text !== "" && !Number.isNaN(Number(text))) return Number(text);
  else if (type.kind === "bytes") {
    const bytes = given instanceof Uint8Array ? Uint8Array.from(given) : fromHex(text);
    if (bytes) return Bytes.of(bytes);
  }
  const expected =
    members.length > 0 ? `one of ${members.map(({ name }) => name).join(", ")}` : describeType(type);
  throw new UsageError(`the parameter ${field.name} takes ${expected}, not "${text}"`);
}
