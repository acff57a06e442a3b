import { SocketAddress } from "node:net";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compile } from "wirelens";
import { udpFrame } from "../support/udp-capture.js";

const PROPERTY = { seed: 1, numRuns: 300 };

/** Dissects a payload as a message of one field. */
function reader(declaration: string) {
  const text = `protocol T with BinaryEncodingDefaults{Endian = Endian.Big};
    pattern Colour = enum byte { Red = 1, ... };
    message M { ${declaration}; }
    endpoint E accepts M with Attach{Table = "udp.port", Keys = [9000]};`;
  const cursor = compile([{ name: "t.opn", text }]).cursor({ diagnostics: true });
  return (payload: Uint8Array | string) => {
    const frame = cursor.push(udpFrame(payload))!;
    return {
      text: frame.text("T.M.X"),
      value: frame.get("T.M.X"),
      json: (frame.toJSON() as never)["layers"][3]["fields"]["X"],
    };
  };
}

const formatted = (type: string, format: string) =>
  reader(`${type} X with Visualization{Format = ValueFormat.${format}}`);
const hex = (value: bigint, bytes: number) =>
  BigInt.asUintN(bytes * 8, value)
    .toString(16)
    .padStart(bytes * 2, "0");

describe("values as text, in the library and in JSON", () => {
  it("prints 64-bit integers exactly", () => {
    const [signed, inHex] = [reader("long X"), formatted("ulong", "Hex")];
    const sizes = fc
      .integer({ min: 1, max: 64 })
      .chain((bits) => fc.bigInt(-(2n ** BigInt(bits - 1)), 2n ** BigInt(bits - 1) - 1n));
    fc.assert(
      fc.property(sizes, (value) => {
        expect(signed(hex(value, 8))).toEqual({ text: String(value), value, json: String(value) });
        expect(inHex(hex(value, 8)).text).toBe(`0x${hex(value, 8)}`);
      }),
      PROPERTY,
    );
  });

  it("prints IPv6 addresses as inet_ntop does", () => {
    const read = formatted("binary", "IPv6");
    const group = fc.oneof(
      fc.constantFrom(0, 0, 0, 0xffff),
      fc.integer({ min: 0, max: 0xffff }),
      fc.constant(0),
    );
    fc.assert(
      fc.property(fc.array(group, { minLength: 8, maxLength: 8 }), (groups) => {
        const digits = groups.map((each) => hex(BigInt(each), 2));
        expect(read(digits.join("")).text).toBe(
          new SocketAddress({ address: digits.join(":"), family: "ipv6" }).address,
        );
      }),
      PROPERTY,
    );
    expect(read("00000000000000000000ffffc0000201").text).toBe("::ffff:192.0.2.1");
  });

  it.each([
    ["binary", "IPv4", "000a64ff", "0.10.100.255"],
    ["uint", "IPv4", "ff640a00", "255.100.10.0"],
    ["binary", "Mac", "0a1b2c3d4e5f", "0a:1b:2c:3d:4e:5f"],
    ["binary", "Oid", "2a864886f70d010101", "1.2.840.113549.1.1.1"],
    ["binary", "Oid", "883703", "2.999.3"],
    ["binary", "Text", "c3a9e282ac", "é€"],
    ["long", "Seconds", "ffffffffffffffff", "-0.000000001"],
    ["long", "Seconds", "17979cfe3d85cd15", "1700000000.123456789"],
  ])("prints %s as %s", (type, format, payload, text) => {
    expect(formatted(type, format)(payload)).toMatchObject({ text, json: text });
  });

  it("gives an enumeration's literal in JSON, and its number in fields", () => {
    const read = reader("Colour X");
    expect(read("01")).toEqual({ text: "1", value: 1, json: "Red" });
    expect(read("07").json).toBe(7);
  });

  it("prints floats with the fewest digits, and NaN as text in JSON", () => {
    const read = reader("float X");
    expect(read("3dcccccd").text).toBe("0.1");
    expect(read("7fc00000").json).toBe("NaN");
  });
});
