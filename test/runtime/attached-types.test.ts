import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { compile, type DissectedFrame } from "wirelens";
import * as packet from "../specs/packets.js";
import { ROOT } from "../support/cli.js";

const { ACK, bytes, connection, sized, text, toUdpPort, u16, u32 } = packet;

async function all(frames: AsyncIterable<DissectedFrame>) {
  const kept: DissectedFrame[] = [];
  for await (const frame of frames) kept.push(frame);
  return kept;
}

const cut = (frame: Uint8Array, size: number) => ({ data: frame.subarray(0, size), length: frame.length });
const kindsOf = ({ diagnostics }: DissectedFrame) => diagnostics.map(({ kind }) => kind);

describe.each(["opn", "rflx", "wspec", "ap"])("a type of a .%s spec", (extension) => {
  const name = `beacon.${extension}`;
  const source = readFileSync(join(ROOT, "specs/examples/beacon", name), "utf8");
  const specs = compile([{ name, text: source }]);
  const keys = ["udp.port==9000", "tcp.port==9000", "ip.proto==253", "ethertype==0x88b5", "linktype==147"];
  const dissect = (frames) => all(specs.dissect(frames, { decodeAs: keys.map((key) => `${key},Report`) }));
  const report = (sensor: number) => bytes("beac 1b", u16(sensor), u32(7), sized(1, text("hi")));
  const broken = bytes("dead", report(0).subarray(2));
  const sensors = (frames: DissectedFrame[]) => frames.map((frame) => frame.text("beacon.report.sensor"));

  it("rides every table", async () => {
    const frames = await dissect([
      toUdpPort(9000, report(1)),
      packet.fromUdpPort(9000, report(2)),
      packet.overIPv4(253, report(3)),
      packet.overIPv6(253, report(4)),
      packet.ethernet(0x88b5, report(5), Buffer.alloc(34)),
      { data: report(6), link: 147 },
    ]);
    expect(sensors(frames)).toEqual(["1", "2", "3", "4", "5", "6"]);
    expect(frames.flatMap(kindsOf)).toEqual([]);
  });

  it("tells a cut frame from a short one and from a wrong one, each with its place", async () => {
    const frames = await dissect([
      cut(toUdpPort(9000, report(1)), 48),
      toUdpPort(9000, report(2).subarray(0, 6)),
      toUdpPort(9000, broken),
    ]);
    const faults = frames.flatMap(({ diagnostics }) => diagnostics);
    expect(faults.map(({ kind, path, bitOffset }) => [kind, path.toLowerCase(), bitOffset / 8])).toEqual([
      ["truncated", "beacon.reading", 47],
      ["malformed", "beacon.reading", 47],
      ["constraint", "beacon.magic", 42],
    ]);
    const lines = faults.map(({ spec }) => source.split("\n")[Number(spec.split(":")[1]) - 1]);
    expect(lines.map((line) => /reading|magic/i.exec(line)?.[0].toLowerCase())).toEqual([
      "reading",
      "reading",
      "magic",
    ]);
    expect(sensors(frames)).toEqual(["1", "2", ""]);
  });

  it("is cut from segments that are split, joined, reordered and repeated", async () => {
    const { client, handshake } = connection(9000);
    const run = bytes(report(1), report(2), report(3), report(4));
    const [a, b, c, d] = [
      [0, 5],
      [5, 30],
      [30, 40],
      [40, 48],
    ].map(([from, to]) => client.send(run.subarray(from, to)));
    expect(sensors(await dissect([...handshake, a, b, d, c, c])).slice(3)).toEqual([
      "",
      "1,2",
      "",
      "3,4",
      "",
    ]);
  });

  it.each(["an acknowledgement", "the end of the input"])(
    "resumes after a gap that %s proves",
    async (proof) => {
      const { client, server, handshake } = connection(9000);
      const run = bytes(report(1), report(2), report(3), report(4));
      const [a, , c] = [
        [0, 15],
        [15, 20],
        [20, 48],
      ].map(([from, to]) => client.send(run.subarray(from, to)));
      const end = proof === "an acknowledgement" ? [server.send("", ACK)] : [];
      const frames = await dissect([...handshake, a, c, ...end]);
      expect(sensors(frames).filter(Boolean)).toEqual(["1", "3,4"]);
      expect(frames.at(-1).diagnostics.find(({ kind }) => kind === "gap").message).toMatch(/^5 bytes/);
    },
  );

  it("passes over the tail of a message that began before the capture", async () => {
    const { client } = connection(9000);
    const [frame] = await dissect([client.send(bytes(report(1).subarray(4), report(2)))]);
    expect(frame.getAll("beacon.report").length).toBe(1);
    expect(sensors([frame])).toEqual(["2"]);
    expect(frame.diagnostics).toMatchObject([{ level: "note", kind: "mid-stream" }]);
  });

  it("reports a broken first message, with or without a handshake", async () => {
    const { client, handshake } = connection(9000);
    const [first, second] = [client.send(broken), client.send(report(2))];
    for (const before of [handshake, []]) {
      const frames = (await dissect([...before, first, second])).slice(-2);
      expect(frames.map(kindsOf)).toEqual([["constraint"], []]);
      expect(sensors(frames)).toEqual(["", "2"]);
    }
  });
});

it("gives a payload that no type claims as data", () => {
  const frame = compile([]).cursor().push(packet.ethernet(0x1234, "aabbcc"));
  expect(["data.data", "data.len"].map((name) => frame.text(name))).toEqual(["aabbcc", "3"]);
});

describe("a protocol in plain OPN", () => {
  const chat = `protocol Chat with BinaryEncodingDefaults{Endian = Endian.Big};
    using Utility; using UDP;
    message Line {
      byte Magic where value == 0xC4;
      ushort Id;
      byte Size;
      string Text with BinaryEncoding{Length = Size, TextEncoding = TextEncoding.ASCII};
      override string ToString() { return "Line " + (Id as string) + ": " + Text; }
    }
    endpoint Room over UDP.Host accepts Line issues Line;
    virtual operation Talk { string Question = asked; string Answer = told; }
      = accepts Line{Id is var id, Text is var asked} issues Line{Id == id, Text is var told};
    autostart actor OverUdp(UDP.Host host) {
      process host accepts d:UDP.Datagram where d.DestinationPort == 9000 || d.SourcePort == 9000 {
        switch (d.Payload) {
          case line:Line from BinaryDecoder<Line> =>
            if (d.DestinationPort == 9000) dispatch (endpoint Room over host) accepts line;
            else dispatch (endpoint Room over host) issues line;
          default => ThrowDecodingException("Chat");
        }
      }
    }`;
  const specs = compile([{ name: "chat.opn", text: chat }]);
  const line = (words: string) => bytes("c4 0007", sized(1, text(words)));

  it("shows an operation's fields on the frame of its response, pruned or not", async () => {
    const frames = [toUdpPort(9000, line("who?")), packet.fromUdpPort(9000, line("me"))];
    const [, response] = await all(specs.dissect(frames));
    expect(response.layers.at(-1).fields).toEqual({ Question: "who?", Answer: "me" });
    const cursor = specs.cursor({ fields: ["Chat.Talk.Question"] });
    expect(frames.map((frame) => cursor.push(frame).get("Chat.Talk.Question"))).toEqual([undefined, "who?"]);
  });

  it("is truncated by the snap length, and its summary names only what was read", async () => {
    const [frame] = await all(specs.dissect([cut(toUdpPort(9000, line("hello")), 48)]));
    expect(frame.diagnostics[0].path).toBe("chat.Text");
    expect(new Set(kindsOf(frame))).toEqual(new Set(["truncated"]));
    expect(frame.summary).toBe("Line Magic=196 Id=7 Size=5");
  });
});

describe("a frame that the snap length cuts anywhere", () => {
  const specs = compile([]);
  const question = bytes("1234 0100 0001 0000 0000 0000", packet.dnsName("a.test"), "0001 0001");
  const solicitation = bytes("8700 0000 00000000", packet.SERVER6, "0101 020000000001");

  it.each([
    ["DNS", toUdpPort(53, question)],
    ["TCP", connection(81).client.send("", packet.SYN, "020405b4")],
    ["an echo", packet.overIPv4(1, "0800 0000 1234 0001")],
    ["neighbour discovery", packet.overIPv6(58, solicitation)],
  ])("%s is only truncated, and its summary invents nothing", async (_, whole) => {
    for (let size = 1; size < whole.length; size++) {
      const [frame] = await all(specs.dissect([cut(whole, size)]));
      expect(new Set(kindsOf(frame)), `${size} bytes`).toEqual(new Set(["truncated"]));
      expect(frame.summary, `${size} bytes`).not.toMatch(/undefined|nothing|NaN|Len=-/);
    }
  });

  it("has no derived field whose operands were not reached", () => {
    const spec = "packet P { a: u8, b: u8, let sum: u16 = a + b + 1, let odd: bool = b != 0 }";
    const result = compile([{ name: "p.wspec", text: spec }])
      .decoder("P")
      .decode(Uint8Array.of(1));
    expect(result.toObject()).toEqual({ a: 1 });
    expect([result.get("sum"), result.get("odd")]).toEqual([undefined, undefined]);
  });
});
