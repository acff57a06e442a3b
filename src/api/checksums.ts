import { CHECKSUM_ALGORITHMS, type ChecksumAlgorithm } from "../model/wire.js";
import { UsageError } from "./errors.js";
import type { SpecSet } from "./spec-set.js";

/** The user's algorithms by each checksum's full name, which may be given by its last parts. */
export function checksumsOf(
  specs: SpecSet,
  given: Readonly<Record<string, string>> = {},
): Map<string, ChecksumAlgorithm> {
  const declared = specs.modules.flatMap(({ records }) =>
    records.flatMap(({ checksums }) => checksums ?? []),
  );
  return new Map(
    Object.entries(given).map(([name, text]) => {
      const algorithm = CHECKSUM_ALGORITHMS.find((each) => each === text);
      if (!algorithm)
        throw new UsageError(
          `no checksum algorithm is called "${text}"`,
          `there are ${CHECKSUM_ALGORITHMS.join(", ")}`,
        );
      const names = [...new Set(declared.map((each) => each.name))];
      const wanted = name.toLowerCase();
      const exact = names.filter((each) => each.toLowerCase() === wanted);
      const found =
        exact.length > 0
          ? exact
          : names.filter((each) => [".", "::"].some((joint) => each.toLowerCase().endsWith(joint + wanted)));
      if (found.length === 1) return [found[0], algorithm];
      throw new UsageError(
        `"${name}" does not name one checksum`,
        `the specs have ${names.join(", ") || "none"}`,
      );
    }),
  );
}
