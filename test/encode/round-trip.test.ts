import fc from "fast-check";
import { expect, it } from "vitest";
import { compile } from "wirelens";

const SPECS = {
  "m.rflx": `package M is
    type U3 is unsigned 3; type U8 is unsigned 8; type U13 is unsigned 13; type U48 is unsigned 48;
    type Item is message size : U8; text : Opaque with Size => size * 8; end message;
    type Items is sequence of Item;
    type Packet is message
      low : U3; high : U13; wide : U48; total : U8 then items with Size => total * 8 - 8 if total > 0;
      items : Items; rest : Opaque;
    end message; end M;`,
  "m.wspec": `packet Item { size: u8, text: bytes[size] }
    packet Packet {
      low: bits[3], high: bits[13], wide: bits[48], total: u8, items: [Item; fill] within total - 1, rest: bytes[remaining],
    }`,
  "m.opn": `protocol M with BinaryEncodingDefaults{Endian = Endian.Big};
    type Item { byte size; binary text with BinaryEncoding{Length = size}; }
    message Packet {
      byte low with BinaryEncoding{Width = 3}; ushort high with BinaryEncoding{Width = 13};
      ulong wide with BinaryEncoding{Width = 48}; byte total;
      array<Item> items with BinaryEncoding{ByteLength = total - 1}; binary rest;
    }`,
};
const APT =
  "message Packet begin low : 3 bits, high : 13 bits, size : 16 bits, text : size bytes, tail : 5 bits end";

const hex = (most) => fc.uint8Array({ maxLength: most }).map((bytes) => Buffer.from(bytes).toString("hex"));
const digits = (value, bytes) => value.toString(16).padStart(bytes * 2, "0");
const RUNS = { seed: 1071, numRuns: 200 };

function expectRoundTrip(specs, value, expected) {
  const [encoder, decoder] = [specs.encoder("Packet"), specs.decoder("Packet")];
  const bytes = encoder.encode(value);
  expect(Buffer.from(bytes).toString("hex")).toBe(expected);
  expect(encoder.encode(decoder.decode(bytes).toObject())).toEqual(bytes);
}

it.each(Object.entries(SPECS))(
  "random values come out as laid out by hand, and round-trip, in %s",
  (name, text) => {
    const specs = compile([{ name, text }], { builtin: false });
    const items = fc.array(fc.record({ text: hex(20) }), { maxLength: 10 });
    const values = fc.record({
      low: fc.nat(7),
      high: fc.nat(8191),
      wide: fc.bigInt(0n, 2n ** 48n - 1n),
      items,
      rest: hex(9),
    });
    fc.assert(
      fc.property(values, (value) => {
        const list = value.items.map(({ text }) => digits(text.length / 2, 1) + text).join("");
        const head =
          digits(value.low * 8192 + value.high, 2) + digits(value.wide, 6) + digits(list.length / 2 + 1, 1);
        expectRoundTrip(specs, value, head + list + value.rest);
      }),
      RUNS,
    );
  },
);

it("random values come out as laid out by hand, and round-trip, in m.ap", () => {
  const specs = compile([{ name: "m.ap", text: APT }], { builtin: false });
  fc.assert(
    fc.property(
      fc.record({ low: fc.nat(7), high: fc.nat(8191), text: hex(300), tail: fc.nat(31) }),
      (value) => {
        const { low, high, text, tail } = value;
        expectRoundTrip(
          specs,
          value,
          digits(low * 8192 + high, 2) + digits(text.length / 2, 2) + text + digits(tail * 8, 1),
        );
      },
    ),
    RUNS,
  );
});

it("writes fields of any widths where a big integer would have their bits", () => {
  const field = fc
    .integer({ min: 1, max: 63 })
    .chain((bits) => fc.tuple(fc.constant(bits), fc.bigInt(0n, 2n ** BigInt(bits) - 1n)));
  fc.assert(
    fc.property(fc.array(field, { minLength: 1, maxLength: 8 }), (some) => {
      const fields = [...some, [8 - (some.reduce((sum, [bits]) => sum + bits, 0) % 8), 1n]];
      const types = fields.map(([bits], index) => `type T${index} is unsigned ${bits};`).join(" ");
      const members = fields.map((_, index) => `F${index} : T${index};`).join(" ");
      const text = `package M is ${types} type Packet is message ${members} end message; end M;`;
      const whole = fields.reduce((all, [bits, value]) => (all << BigInt(bits)) | value, 0n);
      const value = Object.fromEntries(fields.map(([, each], index) => [`F${index}`, each]));
      expectRoundTrip(
        compile([{ name: "m.rflx", text }], { builtin: false }),
        value,
        digits(whole, fields.reduce((sum, [bits]) => sum + bits, 0) / 8),
      );
    }),
    { ...RUNS, numRuns: 60 },
  );
});

it.each(Object.entries(SPECS))("any bytes that decode as valid encode back, in %s", (name, text) => {
  const specs = compile([{ name, text }], { builtin: false });
  const [encoder, decoder] = [specs.encoder("Packet"), specs.decoder("Packet")];
  const inputs = fc.sample(fc.uint8Array({ minLength: 9, maxLength: 20, max: 4 }), { ...RUNS, numRuns: 500 });
  const valid = inputs.filter((bytes) => decoder.decode(bytes).valid);
  expect(valid.length).toBeGreaterThan(50);
  for (const bytes of valid) expect(encoder.encode(decoder.decode(bytes).toObject())).toEqual(bytes);
});
