import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseHexInput } from "../../src/primitives/hex-input.js";

const hex = (text) => Buffer.from(parseHexInput(text)).toString("hex");

describe("parseHexInput", () => {
  it.each([
    "00 0a ff 10",
    "000AFF10",
    "00:0a:FF:10",
    "0:a:ff:10",
    "00-0A-FF-10",
    "000a.ff10",
    "0x000aff10",
    "0x00, 0xa, 0XFF, 0x10,",
    "0x000x0a0xff0x10",
    '"\\x00\\x0a" \\\n"\\xff\\x10"',
    "{ 0x00, 0x0a, 0xff, 0x10 };",
    "\ufeff000a\r\n\tff10\r\n",
    "000a ff10",
    "00\u00a00a ff 10",
  ])("reads %j", (text) => expect(hex(text)).toBe("000aff10"));

  const content = Buffer.from("GET /a b\0\x01\xff12345abcd", "latin1").toString("hex");
  it.each([
    [
      "xxd",
      "00000000: 4745 5420 2f61 2062 0001 ff31 3233 3435  GET /a b...12345\n00000010: 6162 6364                                abcd\n",
    ],
    [
      "Wireshark",
      "0000   47 45 54 20 2f 61 20 62 00 01 ff 31 32 33 34 35   GET /a b...12345\n0010   61 62 63 64                                       abcd\n",
    ],
    [
      "hexdump -C",
      "00000000  47 45 54 20 2f 61 20 62  00 01 ff 31 32 33 34 35  |GET /a b...12345|\n00000010  61 62 63 64                                       |abcd|\n00000014\n",
    ],
    ["od", "000000 47 45 54 20 2f 61 20 62 00 01 ff 31 32 33 34 35\n000010 61 62 63 64\n000014\n"],
    [
      "tcpdump",
      "\t0x0000:  4745 5420 2f61 2062 0001 ff31 3233 3435  GET./a.b...12345\n\t0x0010:  6162 6364                                abcd\n",
    ],
  ])("reads a dump from %s", (_, text) => expect(hex(text)).toBe(content));

  it.each(["0000 0001 0002", "0000 01 02", "0000\n0010", "0000:0001", "0800  4500"])(
    "takes %j as data, not as a dump",
    (text) => expect(hex(text)).toBe(text.replace(/\W/g, "")),
  );

  it.each([
    ["12 3g", "line 1, column 4: an odd number of hex digits (1)"],
    ["00\n11 zz", 'line 2, column 4: expected a hex digit, found "z"'],
    ["00 \x9b", 'found "\\u009b"'],
    ["00000000: 0102\n00000010: 0304", "line 2: expected the offset 0x2, found 0x10"],
    ["00000000  00 00\n*\n00000020", "dump again with -v"],
  ])("refuses %j", (text, message) => expect(() => parseHexInput(text)).toThrow(message));

  it("never takes a text column for bytes", () => {
    const property = fc.property(
      fc.string({ unit: fc.constantFrom(..."ab01 .\0"), minLength: 1, maxLength: 40, size: "max" }),
      (text) => {
        const rows = text.match(/[^]{1,16}/g).map((row, index) => {
          const digits = Buffer.from(row).toString("hex").match(/../g).join(" ");
          return `00${index}0   ${digits.padEnd(47)}   ${row.replaceAll("\0", ".")}`;
        });
        expect(hex(rows.join("\n"))).toBe(Buffer.from(text).toString("hex"));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
