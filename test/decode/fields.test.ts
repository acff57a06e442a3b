import { Parser } from "binary-parser";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compile } from "wirelens";
import { bytes } from "../specs/packets.js";

function decoderOf(fields: string, rest = "", endian = "Big") {
  const text = `protocol T with BinaryEncodingDefaults{Endian = Endian.${endian}};\nmessage M {\n${fields}\n}\n${rest}`;
  return compile([{ name: "t.opn", text }], { builtin: false }).decoder("T.M");
}

const decode = (fields: string, hex: string, rest = "") => decoderOf(fields, rest).decode(bytes(hex));
const SEEDED = { seed: 20261221, numRuns: 40 };

describe("integers", () => {
  it("reads any width at any offset as shifting one long number does", () => {
    const field = fc.record({ bits: fc.integer({ min: 1, max: 32 }), signed: fc.boolean() });
    fc.assert(
      fc.property(
        fc.array(field, { minLength: 1, maxLength: 8 }),
        fc.uint8Array({ minLength: 32, maxLength: 32 }),
        (fields, data) => {
          const spec = fields.map(
            ({ bits, signed }, index) =>
              `${signed ? "int" : "uint"} F${index} with BinaryEncoding{Width = ${bits}};`,
          );
          const whole = BigInt(`0x${Buffer.from(data).toString("hex")}`);
          let offset = 0;
          const expected = fields.map(({ bits, signed }) =>
            Number(BigInt[signed ? "asIntN" : "asUintN"](bits, whole >> BigInt(256 - (offset += bits)))),
          );
          expect(Object.values(decoderOf(spec.join("\n")).decode(data).toObject())).toEqual(expected);
        },
      ),
      SEEDED,
    );
  });

  it("reads up to 64 bits at any offset exactly", () => {
    fc.assert(
      fc.property(
        fc.integer({ min: 1, max: 7 }),
        fc.integer({ min: 33, max: 64 }),
        fc.uint8Array({ minLength: 9, maxLength: 9 }),
        (skip, bits, data) => {
          const spec = `byte Skip with BinaryEncoding{Width = ${skip}}; ulong Value with BinaryEncoding{Width = ${bits}};`;
          const expected = BigInt.asUintN(
            bits,
            BigInt(`0x${Buffer.from(data).toString("hex")}`) >> BigInt(72 - skip - bits),
          );
          expect(decoderOf(spec).decode(data).get("Value")).toBe(expected);
        },
      ),
      SEEDED,
    );
  });

  it.each(["Big", "Little"] as const)("reads %s-endian numbers as binary-parser does", (endian) => {
    const decoder = decoderOf("short A; uint B; long C; float D; double E;", "", endian);
    const end = endian === "Big" ? "be" : "le";
    const peer = new Parser();
    const kinds = { A: "int16", B: "uint32", C: "int64", D: "float", E: "double" } as const;
    for (const [name, kind] of Object.entries(kinds)) peer[`${kind}${end}`](name);
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 26, maxLength: 26 }), (data) => {
        expect(decoder.decode(data).toObject()).toEqual(peer.parse(Buffer.from(data)));
      }),
      SEEDED,
    );
  });
});

describe("sizes and guards", () => {
  it("come out on the tape as they do in plain arithmetic", () => {
    const sizes: [string, (a: number, b: number) => number][] = [
      ["A * 2 + B - 3", (a, b) => a * 2 + b - 3],
      ["(A + B) / 4", (a, b) => Math.trunc((a + b) / 4)],
      ["A / 2 + (B >> 3)", (a, b) => (a >> 1) + (b >> 3)],
      [
        "A > 7 && B != 2 ? B : (!(A == 1 || B < 4) ? 1 : A)",
        (a, b) => (a > 7 && b !== 2 ? b : !(a === 1 || b < 4) ? 1 : a),
      ],
      [
        "(A == 3 ? 2 : A) + (B in [1, 2, 9] ? B : 0)",
        (a, b) => (a === 3 ? 2 : a) + ([1, 2, 9].includes(b) ? b : 0),
      ],
      ["(A - B) as byte & 15", (a, b) => (a - b) & 15],
      ["(4 - A % 4) % 4 + (A ^ B)", (a, b) => ((4 - (a % 4)) % 4) + (a ^ b)],
    ];
    for (const [size, expected] of sizes) {
      const widths = "byte A with BinaryEncoding{Width = 4}; byte B with BinaryEncoding{Width = 4};";
      const decoder = decoderOf(
        `${widths} binary Data with BinaryEncoding{Length = ${size.replace("(A - B) as byte", "((A - B) as byte)")}};`,
      );
      for (let first = 0; first < 256; first++) {
        const result = decoder.view(Uint8Array.of(first, ...new Uint8Array(60)));
        const length = expected(first >> 4, first & 15);
        expect(result.valid ? result.consumed - 1 : "invalid", `${size} of ${first}`).toBe(
          length < 0 ? "invalid" : length,
        );
      }
    }
  });

  it("decodes a type that holds itself", () => {
    const result = decode(
      "Node Root;",
      "01 02 05 00 06 01 07 00",
      "type Node { byte Id; byte Count; array<Node> Kids with BinaryEncoding{Length = Count}; }",
    );
    expect(result.get("Root.Kids[1].Kids[0].Id")).toBe(7);
  });
});

describe("bad input", () => {
  const REPORT = "ushort Id; byte Count; array<Item> Items with BinaryEncoding{Length = Count};";
  const ITEM =
    "type Item { byte Kind where value < 9; byte Size; binary Data with BinaryEncoding{Length = Size}; }";

  it("calls every prefix truncated, and keeps the fields before the cut", () => {
    const whole = bytes("1234 02 0102aabb 0201cc");
    const decoder = decoderOf(REPORT, ITEM);
    for (let length = 0; length < whole.length; length++) {
      const result = decoder.decode(whole.subarray(0, length));
      expect(result.diagnostics.map(({ kind }) => kind)).toEqual(["truncated"]);
      expect(result.get("Id")).toBe(length >= 2 ? 0x1234 : undefined);
      expect(result.get("Items[1].Kind")).toBe(length >= 8 ? 2 : undefined);
    }
  });

  it("names the field, the bit and the spec line of a broken constraint", () => {
    const [diagnostic] = decode(REPORT, "1234 02 0100 0a00", ITEM).diagnostics;
    expect(diagnostic).toMatchObject({
      level: "error",
      kind: "constraint",
      path: "Items[1].Kind",
      bitOffset: 40,
    });
    expect(diagnostic.spec).toMatch(/^t\.opn:5:/);
    expect(diagnostic.message).toContain("found 10");
  });

  it("checks a fixed-size record that lies in a run", () => {
    const result = decode(
      "byte A; Half B; byte C;",
      "01 20 03",
      "type Half { byte High where value > 4 with BinaryEncoding{Width = 4}; byte Low with BinaryEncoding{Width = 4}; }",
    );
    expect(result.diagnostics).toMatchObject([{ kind: "constraint", path: "B.High", bitOffset: 8 }]);
    expect([result.get("A"), result.get("C")]).toEqual([1, undefined]);
  });

  it("is malformed, not truncated, where a size inside the message is too small", () => {
    const result = decode(
      "byte Size; Pair Body with BinaryEncoding{ByteLength = Size};",
      "01 0102",
      "type Pair { byte A; byte B; }",
    );
    expect(result.diagnostics).toMatchObject([{ kind: "malformed", path: "Body.B" }]);
  });

  it("goes on after a fault in a contained region", () => {
    const fields = "Item Inner with BinaryEncoding{ByteLength = 2, Contained = true}; byte After;";
    const result = decode(fields, "0a00 07", ITEM);
    expect([result.valid, result.get("After")]).toEqual([false, 7]);
  });

  it.each([
    ["a type that nests without end", "Loop Root;", "type Loop { Loop Inner; }", "00", /nest/],
    [
      "a function that never returns",
      "byte A where Spin();",
      "bool Spin() { while (true) {} return true; }",
      "00",
      /steps/,
    ],
    [
      "elements that take no bytes",
      "uint Count; array<Empty> Items with BinaryEncoding{Length = Count};",
      "type Empty {}",
      "ffffffff",
      /limit|steps/,
    ],
    ["a loop of compression pointers", "DNSString Name;", "", "c000", /loop/],
  ])("ends %s with a diagnostic", (_, fields, rest, hex, message) => {
    expect(decode(fields, hex, rest).diagnostics.at(-1)?.message).toMatch(message);
  });
});

it("keeps a result whole after its bytes are overwritten and others are decoded", () => {
  const decoder = decoderOf("ushort Id; binary Rest;");
  const data = bytes("0102 aabb");
  const first = decoder.decode(data);
  data.fill(0);
  decoder.decode(data);
  expect(first.toObject()).toEqual({ Id: 0x102, Rest: Uint8Array.of(0xaa, 0xbb) });
});
