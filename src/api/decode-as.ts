import { Bytes } from "../interpret/bytes.js";
import type { Expr } from "../model/expression.js";
import type { AttachmentDef } from "../model/network.js";
import type { FieldDef } from "../model/record.js";
import { BYTES, EXACT_INT, toInteger } from "../model/type.js";
import { toHex } from "../primitives/hex.js";
import { decodeAs, tableNames, typesOfProtocol } from "../runtime/decode-as.js";
import { didYouMean } from "../syntax/suggest.js";
import { UsageError } from "./errors.js";
import { findType } from "./find-type.js";
import {
  findByName,
  matchParameters,
  parameterValue,
  type Parameters,
  type ParameterValue,
} from "./parameters.js";
import type { SpecSet } from "./spec-set.js";

const RULE = /^\s*([\w.-]+)\s*==?\s*(\w+)(?:([-:])(\w+))?\s*,\s*([^(\s]+)\s*(?:\((.*)\))?\s*$/;
/** As a parameter's value: the bytes in the payload. */
const PAYLOAD_LENGTH = "length";

/** Table entries from rules such as `udp.port==9000,My::Packet` and `tcp.port==80-89,Segment(Size=length)`. */
export function attachmentsOf(specs: SpecSet, rules: readonly string[], shared: Parameters): AttachmentDef[] {
  const { program } = specs;
  const unused = new Set(Object.keys(shared));
  const attachments = rules.map((rule) => {
    const [, table, first, joint, second, name, list] = RULE.exec(rule) ?? [];
    const low = Number(first);
    const high = joint === ":" ? low + Number(second) - 1 : Number(second ?? first);
    if (!Number.isInteger(low) || !Number.isInteger(high) || high < low) {
      throw new UsageError(`"${rule}" is not a rule for decoding`, "write it as udp.port==9000,TYPE");
    }
    const tables = tableNames(program);
    if (!tables.includes(table))
      throw new UsageError(
        `no spec offers payloads by ${table}`,
        didYouMean(table, tables) ?? `there are ${tables.join(", ")}`,
      );
    const ofProtocol = typesOfProtocol(program, name).filter(({ decodable }) => decodable);
    const types = ofProtocol.length > 0 ? ofProtocol : [findType(specs, name)];
    const plain = decodeAs(program, table, [{ low, high }], types);
    const record = program.record(plain.accepts);
    const declared = record.fields.filter(({ parameter }) => parameter);
    const given = [
      ...Object.entries(shared).filter(([key]) => findByName(declared, key)),
      ...(list?.split(",") ?? []).map(
        (pair) => [pair.replace(/=.*/, "").trim(), pair.replace(/^[^=]*=?/, "").trim()] as const,
      ),
    ];
    for (const [key] of given) unused.delete(key);
    // An attached type gets its parameters from its own attachment or endpoint.
    if (given.length === 0 && (plain.arguments || plain.endpoint)) return plain;
    const pairs = matchParameters(specs, record, Object.fromEntries(given));
    const values = pairs.flatMap(([field, value]) =>
      value === undefined ? [] : { name: field.name, value: argumentOf(specs, field, value) },
    );
    return { ...plain, arguments: values };
  });
  for (const name of unused) throw new UsageError(`no type named with -d has a parameter ${name}`);
  return attachments;
}

function argumentOf(specs: SpecSet, field: FieldDef, given: ParameterValue): Expr {
  const { type } = field;
  if (type.kind === "int" && given === PAYLOAD_LENGTH) {
    return {
      kind: "intrinsic",
      name: "Count",
      arguments: [{ kind: "subject", type: BYTES }],
      type: EXACT_INT,
    };
  }
  const value = parameterValue(specs.program, field, given);
  if (value instanceof Bytes)
    return { kind: "literal", type, value: toHex(value.data, value.start, value.end) };
  return {
    kind: "literal",
    type,
    value: typeof value === "bigint" ? toInteger(value) : (value as number | string | boolean),
  };
}
