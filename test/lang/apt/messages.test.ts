import fc from "fast-check";
import { expect, it } from "vitest";
import { compile } from "wirelens";

const load = (text: string, host?: Record<string, unknown>) => compile([{ name: "t.ap", text }], { host });
const bytes = (hex: string) => new Uint8Array(Buffer.from(hex, "hex"));
const PACKED = "message m begin kind : 8 bits = 9, size : 13 bits, flags : 3 bits, data : size bytes end";

it("cuts fields from the most significant bit, and tolerates bytes after the message", () => {
  const result = load(PACKED).decoder("m").decode(bytes("090015abcdff"));
  expect(result.valid).toBe(true);
  expect(result.toObject()).toEqual({ kind: 9, size: 2, flags: 5, data: bytes("abcd") });
});

it.each([
  ["080015abcd", "constraint"],
  ["090015ab", /malformed|truncated/],
])("refuses %s", (hex, kind) => {
  const { valid, diagnostics } = load(PACKED).decoder("m").decode(bytes(hex));
  expect(valid).toBe(false);
  expect(diagnostics[0].kind).toMatch(kind);
});

it("refuses a size that comes out negative", () => {
  const decoder = load("message m begin total : 8 bits, data : total - 1 bytes end").decoder("m");
  expect([decoder.decode(bytes("0241")).valid, decoder.decode(bytes("0041")).valid]).toEqual([true, false]);
});

it("fills in constants, computed values, lengths and the last byte's spare bits", () => {
  expect(
    load(PACKED)
      .encoder("m")
      .encode({ flags: 5, data: bytes("abcd") }),
  ).toEqual(bytes("090015abcd"));
  const specs = load("message m begin a : 8 bits, twice : 8 bits = a * 2, b : 3 bits end");
  expect(specs.encoder("m").encode({ a: 3, b: 7 })).toEqual(bytes("0306e0"));
  expect(specs.decoder("m").decode(bytes("0307e0")).valid).toBe(false);
});

it("round-trips random layouts, and lays them out as plain bit strings", () => {
  const field = fc
    .integer({ min: 1, max: 32 })
    .chain((bits) => fc.tuple(fc.constant(bits), fc.nat(2 ** bits - 1)));
  const property = fc.property(fc.array(field, { minLength: 1, maxLength: 8 }), (fields) => {
    const specs = load(
      `message m begin ${fields.map(([bits], index) => `f${index} : ${bits} bits`).join()} end`,
    );
    const value = Object.fromEntries(fields.map(([, each], index) => [`f${index}`, each]));
    const digits = fields.map(([bits, each]) => each.toString(2).padStart(bits, "0")).join("");
    const wire = Uint8Array.from(digits.match(/.{1,8}/g)!, (byte) => parseInt(byte.padEnd(8, "0"), 2));
    expect(specs.encoder("m").encode(value)).toEqual(wire);
    expect(specs.decoder("m").decode(wire).toObject()).toEqual(value);
  });
  fc.assert(property, { seed: 6, numRuns: 60 });
});
