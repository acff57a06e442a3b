import type { FunctionDef } from "../../model/expression.js";
import type { FieldDef } from "../../model/record.js";
import { placeOf } from "../../syntax/source.js";
import type { SpecFiles } from "../front-end.js";
import type { Type, Variable } from "./checked.js";
import type { Frame } from "./lower-term.js";

/** Yields the bundled function that turns bytes into BER elements, unless the library was left out. */
export type BerReader = () => FunctionDef | undefined;

export function findBerReader(files: SpecFiles): FunctionDef | undefined {
  return files.bundledModule?.("opn:BER")?.functions.find(({ name }) => name === "BER.ElementsIn");
}

function holdsBer(type: Type): boolean {
  if (type.kind === "optional") return holdsBer(type.type);
  if (type.kind === "array") return holdsBer(type.element);
  if (type.kind === "match") return type.cases.every(({ body }) => holdsBer(body));
  return type.kind === "bytes" && type.isBer === true;
}

/** The field that shows a BER or DER field as a tree. That field stays bytes, so that it encodes as it came. */
export function asn1Tree(frame: Frame, variable: Variable, berReader: BerReader): FieldDef | undefined {
  const reader = holdsBer(variable.type) ? berReader() : undefined;
  if (!reader) return undefined;
  const { id, result: type } = reader;
  const at = placeOf(variable.name);
  return {
    name: `${variable.name.text}_asn1`,
    type,
    derived: { kind: "call", type, id, arguments: [frame.variable(variable)], at },
    display: {},
    at,
  };
}
