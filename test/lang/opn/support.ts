import { compile } from "../../../src/index.js";
import { bytes } from "../../support/opn-functions.js";

const headed = (text: string) =>
  /^\s*(module|protocol) /.test(text)
    ? text
    : `protocol T with BinaryEncodingDefaults{Endian = Endian.Big};\n${text}`;

export const load = (...texts: string[]) =>
  compile(
    texts.map((text, index) => ({ name: `t${index || ""}.opn`, text: headed(text) })),
    { builtin: false },
  );

/** Each problem of a spec that must not load, as `line:column message`. */
export function problemsOf(...texts: string[]) {
  try {
    load(...texts);
  } catch (error) {
    if (!error.problems) throw error;
    return error.problems.map(
      ({ line, column, message, hint }) => `${line}:${column} ${message}${hint ? ` (${hint})` : ""}`,
    );
  }
  return [];
}

/** Decodes the message M of a spec. */
export function decode(declarations: string, hex: string) {
  const result = load(declarations).decoder("T.M").decode(bytes(hex));
  const { valid, consumed, diagnostics } = result;
  return { valid, consumed, diagnostics, value: JSON.parse(JSON.stringify(result)).value };
}

/** Dissects frames of link type 147, and gives for each its layers and the messages of its diagnostics. */
export function dissect(texts: string | string[], ...frames: string[]) {
  const cursor = load(...[texts].flat()).cursor({ diagnostics: true });
  return frames.map((hex) => {
    const frame = cursor.push({ data: bytes(hex), link: 147 });
    const { layers, diagnostics } = JSON.parse(JSON.stringify(frame));
    return {
      types: layers.map(({ type }) => type),
      top: layers.at(-1).fields,
      notes: diagnostics.map(({ message }) => message),
    };
  });
}
