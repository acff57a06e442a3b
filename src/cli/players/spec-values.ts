import { UsageError } from "../../api/errors.js";
import { SpecFault } from "../../interpret/host.js";
import { fromPlain, type Interpreter } from "../../interpret/interpreter.js";
import type { Value } from "../../interpret/value.js";
import { withoutOptional, type Type } from "../../model/type.js";
import { fromHex } from "../../primitives/hex.js";

/** A value from the command line: a string as it is, bytes in hex, and anything else as JSON. */
function parseSpecValue(interpreter: Interpreter, name: string, text: string, type: Type): Value {
  const { kind } = withoutOptional(type);
  try {
    let plain: unknown = text;
    if (kind === "bytes" || kind === "stream") plain = fromHex(text) ?? text;
    else if (kind === "int" && /^(-?\d+|0x[\da-f]+)$/i.test(text)) plain = BigInt(text);
    else if (!["string", "char", "guid", "decimal"].includes(kind)) plain = JSON.parse(text);
    return fromPlain(interpreter, plain, type);
  } catch (error) {
    if (!(error instanceof SpecFault || error instanceof SyntaxError)) throw error;
    throw new UsageError(`bad value for ${name}: ${error.message}`);
  }
}

/** `--param NAME=VALUE` for each parameter that is not `out`, in their order. */
export function parseSpecParameters(
  interpreter: Interpreter,
  owner: string,
  parameters: readonly { name: string; type: Type; out?: boolean }[],
  given: readonly string[],
): Value[] {
  const texts = new Map(given.map((each) => [each.split("=", 1)[0], each.slice(each.indexOf("=") + 1)]));
  const unknown = [...texts.keys()].find((key) => !parameters.some(({ name, out }) => name === key && !out));
  if (unknown !== undefined) throw new UsageError(`${owner} has no parameter ${unknown}`);
  return parameters.map(({ name, type, out }) => {
    const text = texts.get(name);
    if (text === undefined && !out)
      throw new UsageError(`${owner} needs a value for ${name}`, `give --param ${name}=VALUE`);
    return text === undefined ? undefined : parseSpecValue(interpreter, name, text, type);
  });
}
