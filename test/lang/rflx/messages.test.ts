import { describe, expect, it } from "vitest";
import { compile } from "wirelens";
import { toJson } from "../../../src/output/escape.js";

const PRELUDE = `type U4 is unsigned 4; type U8 is unsigned 8; type U12 is unsigned 12; type U16 is unsigned 16;
type U7 is unsigned 7; type U24 is unsigned 24; type U63 is unsigned 63; type Digit is range 1 .. 9 with Size => 8;
type Tag is (Red => 1, Green => 2, Blue => 4, Gray => 200) with Size => 8;
type Open is (Known => 1) with Size => 8, Always_Valid;
type Pair is message Left : U8; Right : U8; end message; type Pairs is sequence of Pair; type Tags is sequence of Tag;
type Little is message Word : U16; end message with Byte_Order => Low_Order_First;
type Counted (N : U8; Tail : Boolean) is message
  Data : Opaque with Size => N * 8 then Last if Tail then null if not Tail; Last : U8; end message;
type Framed is message Size : U8; Data : Opaque with Size => Size * 8 - (Size'Last - Message'First + 1); end message;
type Nothing is null message;`;

const message = (fields, rest = "") => `type M is message ${fields} end message ${rest}`;
const load = (text) =>
  compile([{ name: "p.rflx", text: `package P is ${PRELUDE} ${text}; end P;` }], { builtin: false });
const decode = (text, hex, options) => load(text).decoder("P::M", options).decode(Buffer.from(hex, "hex"));

const OVERLAY = message("A : U8 then B with First => A'First if A < 16 then null if A >= 16; B : Pair;");
const BOUNDED = `type Tail is message Tag : U8; Rest : Opaque; end message;
  ${message("L : Digit; A : Tail with Size => L * 8; B : U8;")}`;
const REFINED = `${message("K : Tag; D : Opaque;")}; for M use (D => Pair) if K = Red; for M use (D => Nothing) if K = Blue`;
const SUMMED = message(
  "A : U16; S : U16; D : Opaque then null if S'Valid_Checksum;",
  "with Checksum => (S => (A'First .. S'First - 1, S'Last + 1 .. Message'Last))",
);

describe("a valid message decodes, and encodes back", () => {
  it.each([
    [
      message("A : U4; B : U12; C : Boolean; D : U63;"),
      "1234ffffffffffffffff",
      { A: 1, B: 0x234, C: true, D: "9223372036854775807" },
    ],
    [message("A : Tag; B : Open; C : Open;"), "c80107", { A: "Gray", B: "Known", C: 7 }],
    [
      message("A : U4; B : U12; C : U24; D : Opaque;", "with Byte_Order => Low_Order_First"),
      "1234010203aabb",
      { A: 1, B: 0x234, C: 0x030201, D: "aabb" },
    ],
    [message("A : Little; B : U16;"), "01020102", { A_Word: 0x0201, B: 0x0102 }],
    [message("A : U8; B : Opaque;"), "01", { A: 1, B: "" }],
    [
      message("A : U8; B : Pairs with Size => A * 16; C : Tags;"),
      "0105060204",
      { A: 1, B: [{ Left: 5, Right: 6 }], C: ["Green", "Blue"] },
    ],
    [OVERLAY, "0fee", { A: 15, B_Left: 15, B_Right: 0xee }],
    [OVERLAY, "10", { A: 16 }],
    [BOUNDED, "0201aabb", { L: 2, A_Tag: 1, A_Rest: "aa", B: 0xbb }],
    [
      message("A : U8; B : Counted (N => A + 1, Tail => A = 0);"),
      "00aabb",
      { A: 0, B_Data: "aa", B_Last: 0xbb },
    ],
    [
      message("A : U16; B : Framed then null if B'Size = 24 and B'First = 17;"),
      "000003aabb",
      { A: 0, B_Size: 3, B_Data: "aabb" },
    ],
    [message("A : Opaque with Size => Message'Size - 8; B : U8;"), "aabbcc", { A: "aabb", B: 0xcc }],
    [
      message(
        "K : Tag then D with Size => 8 if K = Red then D with Size => 16 if K /= Red; D : Opaque; E : U8;",
      ),
      "02aabb01",
      { K: "Green", D: "aabb", E: 1 },
    ],
    [message("A : U8 then C; B : U8 then null; C : U8 then B;"), "010203", { A: 1, C: 2, B: 3 }],
    [
      message('A : Opaque with Size => 16 then B if A = "h" & [105]; B : Tags then null if B = [Red];'),
      "686901",
      { A: "6869", B: ["Red"] },
    ],
    [message("A : U8 then null if (A - 10) mod 4 = 3 and (A - 10) / 2 = -4 and 2 ** A = 2;"), "01", { A: 1 }],
    [
      message("F : Boolean; A : U63 then null if A * A > 2 ** 120;"),
      "4000000000000000",
      { F: false, A: "4611686018427387904" },
    ],
    [message("A : U8; N : Nothing; B : U8;"), "0102", { A: 1, B: 2 }],
    ["type M is new Pair", "0102", { Left: 1, Right: 2 }],
    ["type M is null message", "", {}],
    [REFINED, "01aabb", { K: "Red", D: "aabb" }],
    [REFINED, "02aa", { K: "Green", D: "aa" }],
    [`${REFINED.replaceAll(/\bM\b/g, "Base")}; type M is new Base`, "01aa", { K: "Red", D: "aa" }],
  ])("%s on %s", (text, hex, value) => {
    const result = decode(text, hex);
    expect(result.diagnostics).toEqual([]);
    expect(JSON.parse(toJson(result.toObject()))).toEqual(value);
    expect(Buffer.from(load(text).encoder("P::M").encode(value)).toString("hex")).toBe(hex);
  });
});

describe("an invalid message names its fault", () => {
  it.each([
    [message("A : U8; B : U16;"), "0102", "truncated", "B"],
    [message("A : U8;"), "0102", "malformed", ""],
    [message("A : Digit;"), "00", "constraint", "A"],
    [message("A : Digit;"), "0a", "constraint", "A"],
    [message("A : Tag;"), "03", "constraint", "A"],
    [message("A : Open then null if A = Known;"), "02", "constraint", "A"],
    [message("A : U8 if A > 1;"), "01", "constraint", "A"],
    [message("A : Tag then B if A = Red then null if A = Green; B : U8;"), "04", "constraint", "A"],
    [message("A : U8 then B if A <= 5 then null if A >= 5; B : U8;"), "0501", "constraint", "A"],
    [message("A : Tags;"), "0103", "constraint", "A[1]"],
    [message("A : Pairs with Size => 24; B : U8;"), "01020304", "malformed", "A[1]"],
    [message("A : U8; B : Opaque with Size => (A - 2) * 8;"), "01", "malformed", "B"],
    [message("A : U8; B : Opaque with Size => A;"), "04f0", "malformed", ""],
    [message("L : U8; A : Pair with Size => L * 8;"), "030102", "constraint", "A_Right"],
    [REFINED, "01aa", "malformed", "D.Right"],
    [REFINED, "01aabbcc", "malformed", "D"],
    [REFINED, "04aa", "malformed", "D"],
  ])("%s on %s", (text, hex, kind, path) => {
    expect(decode(text, hex)).toMatchObject({ valid: false, diagnostics: [{ level: "error", kind, path }] });
  });
});

it("takes parameters, which may choose the first field", () => {
  const text =
    "type M (Wide : Boolean) is message null then A if Wide then B if not Wide; A : U16 then null; B : U8; end message";
  expect(decode(text, "0102", { parameters: { Wide: true } }).toObject()).toEqual({ A: 0x0102 });
  expect(decode(text, "01", { parameters: { Wide: false } }).toObject()).toEqual({ B: 1 });
});

it("tests a checksum with the algorithm that the user names", () => {
  // The worked example of RFC 1071, section 3, whose sum is 0xddf2.
  const checksums = { "P::M.S": "internet" };
  expect(decode(SUMMED, "0001220df203f4f5f6f7", { checksums })).toMatchObject({
    valid: true,
    diagnostics: [],
  });
  expect(decode(SUMMED, "0001220ef203f4f5f6f7", { checksums })).toMatchObject({
    valid: false,
    diagnostics: expect.arrayContaining([expect.objectContaining({ kind: "checksum", path: "S" })]),
  });
  expect(decode(SUMMED, "0001220ef203f4f5f6f7")).toMatchObject({
    valid: true,
    diagnostics: [{ level: "note" }],
  });
});
