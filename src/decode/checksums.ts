import { Bytes } from "../interpret/bytes.js";
import type { Evaluate } from "../interpret/host.js";
import type { Struct } from "../interpret/struct.js";
import type { ChecksumDef } from "../model/wire.js";
import { checksum, placedChecksum } from "../primitives/checksums.js";
import type { Engine } from "./engine.js";
import { extentOf, fieldExtent } from "./places.js";
import { SOURCE, tapeOf } from "./tape.js";

/** Whether the checksum field of `env.self` is right. A wrong one is reported with both values. */
export function checksumTest(def: ChecksumDef, engine: Engine): Evaluate {
  const { interpreter, options } = engine;
  const named = [...(options.checksums ?? [])].find(
    ([name]) => name.toLowerCase() === def.name.toLowerCase(),
  );
  const algorithm = def.algorithm ?? named?.[1];
  const parts = def.parts.map((part) =>
    "value" in part
      ? { value: interpreter.expression(part.value), bits: part.bits }
      : { start: interpreter.expression(part.start), end: interpreter.expression(part.end) },
  );
  return (env) => {
    const record = env.self as Struct;
    const index = record.shape.indexOf(def.field);
    const [tape, whole, own] = [tapeOf(record), extentOf(record), fieldExtent(record, index)];
    if (!tape || !whole || !own) return true;
    const tell = (level: "note" | "error", message: string): void => {
      const known = tape.diagnostics.some((other) => other.kind === "checksum" && other.bitOffset === own[0]);
      if (!known) tape.report(level, "checksum", message, own[0], def.at);
    };
    if (!algorithm) {
      tell("note", `taken as correct; name its algorithm with --checksum ${def.name}=ALGORITHM`);
      return true;
    }
    const between = (start: number, end: number): Uint8Array =>
      tape.bytes(tape.ints[record.at + SOURCE], start, Math.max(start, Math.min(end, tape.limit))).view();
    const pieces = parts.flatMap((part): Uint8Array[] => {
      if (part.value) return [bigEndian(part.value(env) as number | bigint | Bytes, part.bits)];
      const [start, end] = [whole[0] + Number(part.start(env)), whole[0] + Number(part.end(env))];
      if (own[0] < start || own[1] > end) return [between(start, end)];
      const zeros = new Uint8Array(def.own === "zeros" ? (own[1] - own[0]) >> 3 : 0);
      return [between(start, own[0]), zeros, between(own[1], end)];
    });
    const expected = placedChecksum(checksum(algorithm, joined(pieces)), own[0] - whole[0], def.zeroSum);
    const found = Number(record.get(index));
    // In one's complement, 0 and 0xffff are the same number.
    if (expected === found || (algorithm === "internet" && expected % 0xffff === found % 0xffff)) return true;
    tell(
      "error",
      `the ${algorithm} checksum is 0x${found.toString(16)}, but should be 0x${expected.toString(16)}`,
    );
    return false;
  };
}

function bigEndian(value: number | bigint | Bytes, bits: number): Uint8Array {
  if (value instanceof Bytes) return value.view();
  const size = (bits + 7) >> 3;
  return Uint8Array.from({ length: size }, (_, index) =>
    Number((BigInt(value) >> BigInt((size - 1 - index) * 8)) & 0xffn),
  );
}

function joined(pieces: Uint8Array[]): Uint8Array {
  const all = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0));
  pieces.reduce((at, piece) => (all.set(piece, at), at + piece.length), 0);
  return all;
}
