// A decoder that its first two bytes decide runs once for each value of them. No other may be taken for one.
import fc from "fast-check";
import { expect, it } from "vitest";
import { compile } from "wirelens";

const messages = fc.sample(fc.uint8Array({ minLength: 1, maxLength: 8, max: 3, size: "max" }), {
  seed: 5,
  numRuns: 1200,
});
type Read = (bytes: Uint8Array) => [value: number | Uint8Array | undefined, taken: number];

const contents: Read = (b) => [b.slice(2, 2 + b[1]), 2 + b[1]];
const TAG = "input.ReadBytes(1);";
const CONTENTS = "input.ReadBytes(input.ReadBytes(1)[0])";

it.each<[string, string, string, Read]>([
  ["a number of two bytes", "int", `${TAG} return input.ReadBytes(1)[0] + 7;`, (b) => [b[1] + 7, 2]],
  ["a number of one", "int", "return input.ReadBytes(1)[0] - 1;", (b) => [b[0] - 1, 1]],
  ["a look at the third byte", "int", `${TAG} ${TAG} return input.CurrentByte;`, (b) => [b.at(2), 2]],
  ["the length of the stream", "int", `${TAG} return input.ByteLength;`, (b) => [b.length + 1, 1]],
  ["a field", "int", `${TAG} return First;`, (b) => [b.at(-1), 1]],
  ["contents", "binary", `${TAG} return ${CONTENTS};`, contents],
  [
    "contents that it looks at",
    "binary",
    `${TAG} binary data = ${CONTENTS}; return data.Count > 0 && data[0] == 0 ? nothing : data;`,
    (b) => (b[1] > 0 && b[2] === 0 ? [undefined, 0] : contents(b)),
  ],
  [
    "contents that its caller looks at",
    "binary",
    "binary data = Contents(input); return data.Count > 0 && data[0] == 0 ? nothing : data;",
    (b) => (b[1] > 0 && b[2] === 0 ? [undefined, 0] : contents(b)),
  ],
  [
    "contents after a look ahead",
    "binary",
    `${TAG} int size = input.ReadBytes(1)[0]; return input.CurrentByte == 0 ? nothing : input.ReadBytes(size);`,
    (b) => ((b.at(2) ?? 0) === 0 ? [undefined, 0] : contents(b)),
  ],
])("gives what a decoder says, for %s", (_, type, body, read) => {
  const text = `protocol T;
    binary Contents(stream input) { ${TAG} return ${CONTENTS}; }
    message M {
        byte First;
        ${type} X with Encoding{Decoder = ${body.includes("First") ? "Own" : "Read"}};
        optional ${type} Own(stream input) { ${body} }
    }
    optional ${type} Read(stream input) { ${body.replace("First", "0")} }`;
  const decoder = compile([{ name: "t.opn", text }]).decoder("T.M");
  for (const bytes of messages) {
    const [value, taken] = read(bytes);
    const result = decoder.decode(Uint8Array.of(bytes.at(-1)!, ...bytes));
    if (value === undefined || !(taken <= bytes.length)) expect(result.valid).toBe(false);
    else expect([result.get("X"), result.consumed]).toEqual([value, 1 + taken]);
  }
});
