import type { RecordDef } from "../model/record.js";
import type { ChecksumDef } from "../model/wire.js";
import { checksum, placedChecksum } from "../primitives/checksums.js";
import { BitWriter } from "./bit-writer.js";
import type { Frame } from "./draft.js";
import type { Pass } from "./pass.js";
import type { WireWriter } from "./wire-writer.js";

/** Computes the checksums that the caller left out, once their record is written. */
export function fillChecksums(
  { checksums = [] }: RecordDef,
  frame: Frame,
  { pass, context }: WireWriter,
): void {
  for (const definition of checksums) {
    const blank = frame.blanks.get(definition.field);
    if (!blank) continue;
    const algorithm = definition.algorithm ?? context.checksums.get(definition.name.toLowerCase());
    const sum = algorithm ? checksum(algorithm, coveredBytes(definition, frame, pass)) : 0;
    const value = BigInt(
      placedChecksum(sum, frame.extents.get(definition.field)?.start ?? 0, definition.zeroSum),
    );
    if (!algorithm)
      pass.refuse(
        blank.path,
        `is missing; give it, or name its algorithm, as in ${definition.name}=internet`,
        definition.at,
      );
    else if (value > blank.bounds[1])
      pass.refuse(blank.path, `is too narrow for a ${algorithm} checksum`, definition.at);
    pass.settle(blank, definition, value & blank.bounds[1]);
  }
}

function coveredBytes({ field, parts, own }: ChecksumDef, frame: Frame, pass: Pass): Uint8Array {
  const covered = new BitWriter();
  const copy = (from: number, to: number): void => {
    const end = Math.min(to, pass.writer.length - frame.start);
    if (from < 0 || end <= from) return;
    const whole = end - ((end - from) % 8);
    covered.writeBytes(pass.writer.slice(frame.start + from, frame.start + whole));
    covered.write(pass.writer.read(frame.start + whole, end - whole), end - whole);
  };
  const hole = frame.extents.get(field) ?? { start: 0, end: 0 };
  for (const part of parts) {
    if ("value" in part) {
      covered.write(BigInt.asUintN(part.bits, pass.integer(part.value, frame) ?? 0n), part.bits);
      continue;
    }
    const [start, end] = [part.start, part.end].map((bound) => Number(pass.integer(bound, frame) ?? 0n));
    copy(start, Math.min(end, hole.start));
    if (own === "zeros")
      covered.write(0n, Math.max(0, Math.min(end, hole.end) - Math.max(start, hole.start)));
    copy(Math.max(start, hole.end), end);
  }
  return covered.slice(0, covered.length);
}
