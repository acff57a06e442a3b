import fc from "fast-check";
import { expect, it } from "vitest";
import { folderWith, wirelens } from "../support/cli.js";
import { pcapOf, udpFrame } from "../support/udp-capture.js";

/** What the flags print for a frame of each payload, which is a message `M` of these declarations. */
function printed(declarations: string, payloads: (string | Uint8Array)[], ...flags: string[]) {
  const spec = `protocol T with BinaryEncodingDefaults{Endian = Endian.Big};
    using Utility;
    ${declarations}
    endpoint E accepts M with Attach{Table = "udp.port", Keys = [9000]};`;
  const cwd = folderWith({ "t.opn": spec, "t.pcap": pcapOf(payloads.map((payload) => udpFrame(payload))) });
  const { stdout, stderr } = wirelens(["dissect", "t.pcap", "--spec", "t.opn", ...flags], { cwd });
  expect(stderr).toBe("");
  return stdout;
}

const linesOf = (text: string, label: string) =>
  [...text.matchAll(new RegExp(`^ *${label}(?:: (.*))?$`, "gm"))].map(([, value]) => value);

it("prints every kind of value in a run, in trees and in JSON", () => {
  const declarations = `pattern Wide = enum uint { Zero = 0, Top = 0xFFFFFFFF, ... };
    message M {
        byte Nibble with BinaryEncoding{Width = 4};
        uint Askew with BinaryEncoding{Width = 20};
        uint Word;
        ushort Half with Visualization{Format = ValueFormat.Hex};
        Wide Choice;
        IPv4Address Host;
        MacAddress Card;
        optional [|Nibble > 7|] ushort Extra;
        binary Rest;
    }`;
  const word = fc.oneof(
    fc.integer({ min: 0, max: 2 ** 32 - 1 }),
    fc.constantFrom(0, 9, 10, 99, 100, 999, 1000, 9999, 10_000, 99_999_999, 1e8, 2 ** 31, 2 ** 32 - 1),
  );
  const messages = fc
    .sample(fc.tuple(fc.uint8Array({ minLength: 25, maxLength: 25 }), word, word), { seed: 7, numRuns: 600 })
    .map(([bytes, first, second]) => {
      const message = Buffer.from(bytes);
      message.writeUInt32BE(first, 3);
      message.writeUInt32BE(second, 9);
      return message;
    });
  const names: Record<number, string> = { 0: "Zero", 0xffffffff: "Top" };
  const expected = messages.map((message) => ({
    Nibble: message[0] >> 4,
    Askew: message.readUIntBE(0, 3) & 0xfffff,
    Word: message.readUInt32BE(3),
    Half: message.readUInt16BE(7),
    Choice: names[message.readUInt32BE(9)] ?? message.readUInt32BE(9),
    Host: message.subarray(13, 17).join("."),
    Card: message.toString("hex", 17, 23).replace(/..\B/g, "$&:"),
    ...(message[0] >> 4 > 7 && { Extra: message.readUInt16BE(23) }),
  }));
  const json = printed(declarations, messages, "-T", "ndjson").trim().split("\n");
  expect(json.map((line) => JSON.parse(line).layers[3].fields)).toMatchObject(expected);
  const tree = printed(declarations, messages, "-V");
  for (const name of ["Nibble", "Askew", "Word", "Host", "Card", "Extra"] as const)
    expect(linesOf(tree, name)).toEqual(expected.flatMap((fields) => fields[name] ?? []).map(String));
  expect(linesOf(tree, "Half")).toEqual(messages.map((message) => `0x${message.toString("hex", 7, 9)}`));
  expect(linesOf(tree, "Choice")).toEqual(
    messages.map((message) => message.readUInt32BE(9)).map((n) => (names[n] ? `${names[n]} (${n})` : `${n}`)),
  );
});

it("gives each value of a field its own text, however many there are", () => {
  const declarations = `message M { ushort Code; override string ToString() { return Format("code {0}", Code); } }`;
  const codes = fc.sample(fc.nat(700), { seed: 3, numRuns: 1500 }).map((code) => code * 93);
  const payloads = codes.map((code) => code.toString(16).padStart(4, "0"));
  expect(linesOf(printed(declarations, payloads, "-V"), "T.M")).toEqual(codes.map((code) => `code ${code}`));
});

it.each([
  ["the frame", "return Format('{0}', Kind + FrameNumber());", ["2", "3", "4"]],
  ["an annotation", "return Format('{0}', Kind + this#Seen);", ["2", "3", "4"]],
  ["a variable", "return Format('{0}', Kind + Last);", ["2", "3", "4"]],
  ["a function that reads a variable", "return Format('{0}', Plus(Kind));", ["2", "3", "4"]],
  ["a derived field", "return Format('{0}', Kind + Size);", ["2", "3", "2"]],
  ["the record as a whole", "return Format('{0}', Kind + SizeOf(this));", ["2", "3", "2"]],
])("makes a text anew if it also depends on %s", (_, body, texts) => {
  const declarations = `uint Last = 0;
    uint Plus(byte kind) { return kind + Last; }
    int SizeOf(M m) { return m.Rest.Count; }
    message M {
        byte Kind;
        binary Rest;
        int get Size() { return Rest.Count; }
        override string ToString() { ${body.replaceAll("'", '"')} }
    }
    annotation uint M#Seen;
    autostart actor A(E e) { observe e accepts m:M { Last = FrameNumber(); m#Seen = Last; } }`;
  expect(linesOf(printed(declarations, ["01 00", "01 00 00", "01 00"], "-V"), "T.M")).toEqual(texts);
});

it("leaves out the text of a record in a run where it fails or is empty", () => {
  const declarations = `type Half {
        byte High with BinaryEncoding{Width = 4};
        byte Low with BinaryEncoding{Width = 4};
        override string ToString() { return High == 0 ? "" : Format("{0}", High / Low); }
    }
    message M { Half Ratio; }`;
  const tree = printed(declarations, ["62", "60", "01", "62", "60", "01"], "-V");
  expect(linesOf(tree, "Ratio")).toEqual(["3", undefined, undefined, "3", undefined, undefined]);
  expect(linesOf(tree, "Low")).toEqual(["2", "0", "1", "2", "0", "1"]);
});
