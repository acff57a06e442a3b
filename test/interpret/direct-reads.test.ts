import { expect, it } from "vitest";
import { folderWith, wirelens } from "../support/cli.js";
import { opnModule } from "../support/opn-functions.js";
import { pcapOf, udpFrame } from "../support/udp-capture.js";

/** The info column for a frame of each payload, which is a message `M` of these declarations. */
function summaries(declarations: string, payloads: Uint8Array[], rules = ";") {
  const spec = `protocol T with BinaryEncodingDefaults{Endian = Endian.Big};
    using Utility;
    ${declarations}
    endpoint E accepts M with Attach{Table = "udp.port", Keys = [9000]} ${rules}`;
  const cwd = folderWith({ "t.opn": spec, "t.pcap": pcapOf(payloads.map((payload) => udpFrame(payload))) });
  const { stdout, stderr } = wirelens(["dissect", "t.pcap", "--spec", "t.opn"], { cwd });
  expect(stderr).toBe("");
  return stdout
    .trimEnd()
    .split("\n")
    .map((line) => line.replace(/^.*? T \d+ /, ""));
}

const twice = (values: number[]) => [...values, ...values].map((value) => Uint8Array.of(value));
const latin1 = (...texts: string[]) => texts.map((text) => Buffer.from(text, "latin1"));

const nibbles = (text: string) => `
  type Nibble {
      byte Value with BinaryEncoding{Width = 4};
      override string ToString() { return ${text}; }
  }
  message M {
      Nibble High;
      Nibble Low;
      override string ToString() { return Format("high {0}, low {1}.", High, Low); }
  }`;

it("prints a record of a few bits the same when its value comes again", () => {
  const lines = summaries(nibbles('Value > 7 ? "big" : Value as string'), twice([0x18, 0x81, 0x00]));
  const expected = ["high 1, low big.", "high big, low 1.", "high 0, low 0."];
  expect(lines).toEqual([...expected, ...expected]);
});

it("prints it anew if its text depends on more than its bits", () => {
  const lines = summaries(nibbles('Format("{0}@{1}", Value, FrameNumber())'), twice([0x12]));
  expect(lines).toEqual(["high 1@1, low 2@1.", "high 1@2, low 2@2."]);
});

it("prints it as a rule has changed it", () => {
  const rules = "{ observe this accepts m:M { if (FrameNumber() == 2) m.Low.Value = 9; } }";
  const lines = summaries(nibbles("Value as string"), [...twice([0x12]), Uint8Array.of(0x12)], rules);
  expect(lines).toEqual(["high 1, low 2.", "high 1, low 9.", "high 1, low 2."]);
});

it("prints any number of pieces in order", () => {
  const declarations = `message M {
      binary Data;
      override string ToString() {
          string text = "";
          for (int at = 0; at < Data.Count; at++) text += Format("<{0}", Data[at] - 50);
          return text;
      }
  }`;
  const data = Uint8Array.from({ length: 100 }, (_, index) => index);
  const expected = Array.from(data, (byte) => `<${byte - 50}`).join("");
  expect(summaries(declarations, [data, data])).toEqual([expected, expected]);
});

const SEARCHES = `message M {
    string Line with BinaryEncoding{Terminator = $[0A], TextEncoding = TextEncoding.UTF8};
    override string ToString() {
        return (Line.StartsWithIgnoreCase("ab") ? "s" : "-") + (Line.EndsWith("z") ? "e" : "-")
            + (Line.Contains("é") ? "c" : "-") + (Line.EqualsIgnoreCase("abz") ? "q" : "-");
    }
}`;

it("searches a text up to its terminator, and by characters", () => {
  const payloads = latin1("ABz\n", "a\nb", "ab\xc3\xa9z\n", "\xe9ab\nz", "\n");
  expect(summaries(SEARCHES, payloads).map((line) => line.slice(0, 4))).toEqual([
    "se-q",
    "----",
    "sec-",
    "----",
    "----",
  ]);
});

it("searches a text as a rule has changed it", () => {
  const rules = '{ observe this accepts m:M { if (m.Line.StartsWith("x")) m.Line = "abz"; } }';
  expect(summaries(SEARCHES, latin1("x\n", "y\n"), rules)).toEqual(["se-q", "----"]);
});

it("compares sequence numbers by their distance, wherever they are stored", () => {
  const { call } = opnModule(`type Box { uint N; }
    bool IsAfter(uint a, uint b) { Box box = new Box{N = b}; return ((a - box.N) as int) > 0; }
    bool OfNull(uint a) { Box box = new Box{}; if (a > 0) box = null; return a == box.N; }`);
  const pairs = [
    [1, 0],
    [0, 0],
    [0, 1],
    [5, 2 ** 32 - 5],
    [2 ** 31, 0],
    [2 ** 31, 1],
  ];
  expect(pairs.map(([a, b]) => call("IsAfter", a, b))).toEqual([true, false, false, true, false, true]);
  expect(call("OfNull", 0)).toBe(true);
  expect(() => call("OfNull", 1)).toThrow(/null/);
});

it("reads a variable on the right of ?? before it is assigned", () => {
  const { call } = opnModule("int F(optional int a, int b) { b = a ?? b + 1; return b; }");
  expect([call("F", undefined, 4), call("F", 9, 4)]).toEqual([5, 9]);
});
