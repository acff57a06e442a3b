// A decoder that has seen many messages skips the decoding of those that look alike, which must change nothing.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compile } from "wirelens";

const specsOf = (declarations: string) =>
  compile([
    {
      name: "t.opn",
      text: `protocol T with BinaryEncodingDefaults{Endian = Endian.Big};
        pattern Colour = enum byte { Red = 0, Green = 1, ... };
        type Pair { byte A; byte B; }
        type Item { byte Size; binary Data with BinaryEncoding{Length = Size}; }
        ${declarations}`,
    },
  ]);

const FORMATS = {
  "numbers of every kind": `message M {
      bool Flag with BinaryEncoding{Width = 1}; uint Askew with BinaryEncoding{Width = 31};
      sbyte Signed; ushort Little with BinaryEncoding{Endian = Endian.Little}; Colour X; ulong Wide; float Real; }`,
  "a choice and an optional field": `message M {
      byte Kind where value != 255; optional [|Kind == 1|] uint Y;
      ([|Kind == 0|] Pair | [|Kind == 1|] Item | binary) X; }`,
  "arrays in a run": `message M {
      array<ushort> X with BinaryEncoding{Length = 2}; array<Pair> Y with BinaryEncoding{Length = 2};
      array<Colour> Z with BinaryEncoding{Length = 2}; }`,
  "counted arrays": `message M {
      byte N; array<Item> X with BinaryEncoding{Length = N}; array<ushort> Y with BinaryEncoding{Length = N}; }`,
  "text and the rest": `message M { byte N; string X with BinaryEncoding{ByteLength = N}; Pair Y; binary Z; }`,
  "bytes that lie askew": `message M {
      byte N with BinaryEncoding{Width = 4}; binary X with BinaryEncoding{Length = 2}; Pair Y;
      byte Z with BinaryEncoding{Width = 4}; }`,
  "a contained region": `message M { byte N; Item X with BinaryEncoding{ByteLength = N, Contained = true}; byte Y; }`,
  "a derived field": `message M { byte X; byte Y; int get Z() with Visualization{} { return X + Y; } }`,
  "a check that the interpreter makes": `message M { binary X where value[0] != value[1] with BinaryEncoding{Length = 2}; }`,
  "an advisory check": `message M { byte X where ValidationCheck(value < 2, null, "large"); Pair Y; }`,
  "a field called __proto__": `message M { Pair __proto__; byte X; }`,
};
const PATHS = [
  "X",
  "x",
  "X.A",
  "X[1]",
  "X[0].Data",
  "X.Data[0]",
  "X[9]",
  "Y",
  "Y[1].B",
  "Y.B.C",
  "Z[1]",
  "W",
  "[0]",
];

const messages = fc
  .sample(
    fc.tuple(
      fc.array(fc.oneof({ arbitrary: fc.nat(2), weight: 6 }, fc.constantFrom(65, 128, 255)), {
        minLength: 90,
        maxLength: 90,
      }),
      fc.constantFrom(3, 5, 20, 20, 90),
    ),
    { seed: 11, numRuns: 500 },
  )
  .map(([bytes, length]) => Uint8Array.from(bytes.slice(0, length)));

type Result = ReturnType<ReturnType<ReturnType<typeof compile>["decoder"]>["decode"]>;
const outcomeOf = (result: Result) => ({
  ...(result.toJSON() as object),
  got: PATHS.map((path) => result.get(path)),
});

describe.each(Object.entries(FORMATS))("%s", (_, declarations) => {
  const specs = specsOf(declarations);
  let fresh = specs.decoder("T.M");
  const expected = messages.map((message, index) => {
    if (index % 32 === 0) fresh = specs.decoder("T.M");
    return outcomeOf(fresh.decode(message));
  });

  it("in views of one array, of its parts, and of separate arrays", () => {
    const decoder = specs.decoder("T.M");
    const all = Uint8Array.from([7, ...messages.flatMap((message) => [...message])]).subarray(1);
    let end = 0;
    messages.forEach((message, index) => {
      const start = end;
      end += message.length;
      expect(outcomeOf(decoder.view(all, start, end))).toEqual(expected[index]);
      expect(outcomeOf(decoder.view(all.subarray(start, end)))).toEqual(expected[index]);
      expect(outcomeOf(decoder.view(message))).toEqual(expected[index]);
    });
  });

  it("in results that are kept while their input changes", () => {
    const decoder = specs.decoder("T.M");
    const input = new Uint8Array(90);
    const results = [...messages, ...messages].map((message) => {
      input.set(message);
      return decoder.decode(input.subarray(0, message.length));
    });
    input.fill(9);
    expect(results.map(outcomeOf)).toEqual([...expected, ...expected]);
  });
});

it("gives each object properties of its own, however many types there are", () => {
  const names = Array.from({ length: 120 }, (_, index) => `F${index}`);
  const decoder = specsOf(`message M { ${names.map((name) => `byte ${name};`).join(" ")} }`).decoder("T.M");
  const objects = Array.from({ length: 100 }, (_, count) =>
    decoder.view(Uint8Array.from(names, (_, index) => index + count)).toObject(),
  );
  expect(objects).toEqual(
    objects.map((_, count) => Object.fromEntries(names.map((name, index) => [name, index + count]))),
  );
});
