import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { FragmentTable } from "../../src/primitives/fragments.js";

function table(limits = {}) {
  const evictions = [];
  const fragments = new FragmentTable(
    { fragmentSeconds: 60, bytes: 1e6, count: 100, ...limits },
    (...eviction) => evictions.push(eviction),
  );
  let frame = 0;
  /** A text that ends in a full stop is the last fragment. */
  const add = (offset, text, key = "k", seconds = 0) => {
    const bytes = Buffer.from(` ${text}`);
    const whole = fragments.add(key, offset, bytes, 1, bytes.length, text.endsWith("."), ++frame, seconds);
    bytes.fill(0);
    return whole && `${Buffer.from(whole.bytes)} ${whole.frames}`;
  };
  return { fragments, add, evictions };
}

describe("FragmentTable", () => {
  it.each([
    [
      "in order",
      [
        [0, "ab"],
        [2, "c."],
      ],
      "abc. 1,2",
    ],
    [
      "reversed",
      [
        [2, "c."],
        [0, "ab"],
      ],
      "abc. 2,1",
    ],
    [
      "where the lower offset wins",
      [
        [1, "XYd."],
        [0, "abc"],
      ],
      "abcd. 2,1",
    ],
    [
      "where of equals the first wins",
      [
        [0, "ab"],
        [0, "XYc"],
        [3, "."],
      ],
      "abc. 1,2,3",
    ],
    [
      "where the first stated end holds",
      [
        [2, "."],
        [5, "X."],
        [0, "abXYZ"],
      ],
      "abX 3,1,2",
    ],
  ])("joins fragments %s", (_, parts, expected) => {
    const { add, fragments } = table();
    const results = parts.map(([offset, text]) => add(offset, text));
    expect(results.filter(Boolean)).toEqual([results.at(-1)]);
    expect([results.at(-1), fragments.memoryBytes]).toEqual([expected, 0]);
  });

  it("allocates nothing for a far offset", () => {
    const { add, fragments } = table();
    expect(add(2 ** 40, ".")).toBeUndefined();
    expect(fragments.memoryBytes).toBeLessThan(1000);
  });

  it("does not join a fragment to an expired set", () => {
    const { add, evictions } = table();
    add(0, "ab");
    expect(add(2, ".", "k", 61)).toBeUndefined();
    expect(evictions).toEqual([["time", 2]]);
  });

  it.each([
    ["count", { count: 2 }],
    ["bytes", { bytes: 600 }],
  ])("evicts the oldest set past the limit on %s", (reason, limits) => {
    const { add, evictions, fragments } = table(limits);
    for (const key of ["a", "bb", "ccc"]) add(0, key, key);
    expect(add(2, ".", "bb")).toBe("bb. 2,4");
    fragments.flush();
    expect(evictions).toEqual([
      [reason, 1],
      ["end", 3],
    ]);
  });

  it("restores any datagram from any order of its fragments", () => {
    const parts = fc.array(fc.tuple(fc.stringMatching(/^[a-z]{1,8}$/), fc.nat()), { minLength: 1 });
    const property = fc.property(parts, (pieces) => {
      let text = "";
      const placed = [...pieces, [".", 2 ** 30]].map(([part, rank]) => ({
        offset: (text += part).length - part.length,
        part,
        rank,
      }));
      const { add } = table();
      const results = placed
        .sort((a, b) => a.rank - b.rank)
        .map(({ offset, part }) => add(offset, part)?.split(" ")[0]);
      expect(results).toEqual([...Array(pieces.length), text]);
    });
    fc.assert(property, { seed: 1 });
  });
});
