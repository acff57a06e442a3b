import fc from "fast-check";
import { expect, it } from "vitest";
import { load } from "./load.js";

const warningsOf = (spec: string) =>
  load(spec)
    .problems.filter(({ level }) => level === "warning")
    .map(({ message }) => message);
const packet = (members: string) => `packet P { a: u8, b: u8, ${members} }`;
const frame = (cases: string) => `frame F = match tag: u8 { ${cases}, _ => Rest {} }`;
const machine = (...guards: string[]) => `state machine M { state S { n: u8 = 0 } initial S
  ${guards.map((guard) => `transition S -> S { ${guard} }`).join("\n")} }`;

it.each([
  [packet("data: bytes[a - 4]"), "this length may be negative, down to -4"],
  [packet("require a >= 2, items: [u8; a * 2 - 5]"), "this count may be negative, down to -1"],
  [packet("require a >= 4 or b == 0, data: bytes[a - 4]"), "this length may be negative, down to -4"],
  [packet("n: i8, data: bytes[n]"), "this length may be negative, down to -128"],
  [packet("require a < b, data: bytes[a - b]"), "this length is always negative"],
  [packet("require a > 9, require a < 5"), "this requirement never holds"],
  [packet("require a * 2 == 7"), "this requirement never holds"],
  [packet("c: if (a & 15) > 15 { u8 }"), "this condition never holds"],
  [frame("0..=5 => A {}, 3..=9 => B {}"), "this case overlaps the one on line 1, which is tried first"],
  [frame("1 => A { require tag == 2 }"), "this requirement never holds"],
  [
    "capsule C { a: u8, n: u8, require a < 4, body: match a within n { 7 => A {}, _ => B {} } }",
    "this case never matches",
  ],
  [machine("on go guard src.n > 3 and src.n < 2"), "this guard never holds"],
  [
    machine("on go guard src.n <= 3", "on go guard src.n >= 3"),
    "this guard may hold together with the one on line 2, which is tried first",
  ],
])("warns of %s", (spec, warning) => expect(warningsOf(spec)).toEqual([warning]));

it.each([
  packet("require a >= 4, data: bytes[a - 4]"),
  packet("require a >= b + 2, data: bytes[(a - b) * 4 - 8]"),
  packet("require a == 5 or a == 9, data: bytes[a - 5]"),
  packet("data: if a > 3 { bytes[a - 4] }"),
  packet("let n: u16 = a * 4, require a >= 5, data: bytes[n - 20]"),
  packet("let n: u8 = a - 4, data: bytes[n], require n == 255"),
  packet("padding: bytes[(4 - a % 4) % 4]"),
  frame("5 => A {}, 3..=9 => B { data: bytes[tag - 3] }"),
  machine("on go(x: u8) guard x < src.n", "on go(y: u8) guard y >= src.n"),
])("finds nothing wrong with %s", (spec) => expect(warningsOf(spec)).toEqual([]));

it("agrees with trying every value: what never holds has no witness, and no negative length goes unwarned", () => {
  const { term } = fc.letrec((tie) => ({
    term: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom("a", "b", "a", "b", "1", "3", "7"),
      fc
        .tuple(tie("term"), fc.constantFrom("+", "-", "-", "*", "&", "|", "^"), tie("term"))
        .map((parts) => `(${parts.join(" ")})`),
      fc
        .tuple(tie("term"), fc.constantFrom("/ 3", "% 3", "<< 2", ">> 1"))
        .map((parts) => `(${parts.join(" ")})`),
    ),
  }));
  const comparison = fc
    .tuple(term, fc.constantFrom("<", "<=", "==", "!=", ">", ">="), term)
    .map((parts) => parts.join(" "));
  const condition = fc
    .tuple(comparison, fc.constantFrom("and", "or"), comparison)
    .map((parts) => parts.join(" "));
  const property = fc.property(condition, term, (required, size) => {
    const head = `a: bits[4], b: bits[4], require ${required}`;
    const warnings = warningsOf(`packet P { ${head}, data: bytes[a - a + ${size}] }`).join();
    const oracle = load(`packet P { ${head}, let size: i32 = a - a + ${size} }`).decoder("P");
    const sizes = Array.from({ length: 256 }, (_, byte) => oracle.decode(Uint8Array.of(byte)))
      .filter(({ valid }) => valid)
      .map((result) => result.get("size"));
    if (warnings.includes("never holds")) expect(sizes).toEqual([]);
    if (warnings.includes("always negative")) expect(sizes.filter((each) => each >= 0)).toEqual([]);
    if (sizes.some((each) => each < 0)) expect(warnings).toContain("negative");
  });
  fc.assert(property, { seed: 3, numRuns: 200 });
});
