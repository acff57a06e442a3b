import { readFileSync } from "node:fs";
import { join } from "node:path";
import { compile, eventMachine, readCapture } from "wirelens";
import { describe, expect, it } from "vitest";
import { folderWith, wirelens } from "../support/cli.js";

const SPEC = "specs/examples/wirespec/parcel.wspec";
const MAP = "specs/examples/wirespec/parcel.map";
const [OPEN, CHUNK_0, CHUNK_1, ACK_0, ACK_1, CLOSE] = [
  ">010166",
  ">020002aabb",
  ">028001cc",
  "<0300",
  "<0301",
  ">0400",
];
const GOOD = [OPEN, CHUNK_0, CHUNK_0, ACK_0, CHUNK_1, ACK_1, CLOSE];

/** A raw-IP pcap of one conversation. Each payload is hex after `>` from the client, or `<` to it. */
function capture(payloads, transport = "udp") {
  const hex = (value, bytes) => value.toString(16).padStart(2 * bytes, "0");
  const sent = { ">": 1, "<": 1 };
  const records = payloads.map((payload) => {
    const [way, data] = [payload[0], payload.slice(1)];
    const [hosts, ports] = way === ">" ? ["0a0000010a000002", "c0001bbc"] : ["0a0000020a000001", "1bbcc000"];
    const header =
      transport === "udp"
        ? `${hex(8 + data.length / 2, 2)}0000`
        : `${hex(sent[way], 4)}${hex(sent[way === ">" ? "<" : ">"], 4)}5018ffff00000000`;
    sent[way] += data.length / 2;
    const length = 20 + (ports + header + data).length / 2;
    const packet = `4500${hex(length, 2)}0000000040${transport === "udp" ? "11" : "06"}0000${hosts}${ports}${header}${data}`;
    return `0000000100000000${hex(length, 4)}${hex(length, 4)}${packet}`;
  });
  return Buffer.from(`a1b2c3d40002000400000000000000000000ffff00000065${records.join("")}`, "hex");
}

const text = readFileSync(SPEC, "utf8");
const map = { name: "parcel.map", text: readFileSync(MAP, "utf8") };

async function deviations(bytes, options = { map }, spec = text) {
  const found = [];
  const machine = eventMachine(compile([{ name: "parcel.wspec", text: spec }]));
  for await (const { deviation } of machine.conform(readCapture(bytes), options)) found.push(deviation);
  return found;
}

it("names a branch's fields in a dissected capture, each once", () => {
  const file = join(folderWith({ "a.pcap": capture([CHUNK_0, ACK_1]) }), "a.pcap");
  const dissect = (...flags) =>
    wirelens(["dissect", file, "--spec", SPEC, "-d", "udp.port==7100,Message", "-T", "fields", ...flags])
      .lines;
  expect(dissect("-e", "parcel.Message.Chunk.size", "-e", "parcel.Message.Ack.turn")).toEqual(["2\t", "\t1"]);
  expect(dissect("-e", "frame.number", "-Y", "parcel.Message.Ack")).toEqual(["2"]);
});

describe("a capture against a wirespec machine", () => {
  it("conforms when every message is allowed", async () => {
    expect(await deviations(capture(GOOD))).toEqual([undefined]);
  });

  it.each([
    ["a wrong argument", [OPEN, CHUNK_0, ACK_1, CLOSE], 3, "ack 1 is not allowed"],
    ["one resend too many", [OPEN, CHUNK_0, CHUNK_0, CHUNK_0, CHUNK_0], 5, "src.resends < MAX_RESENDS"],
    ["a message from the wrong side", [OPEN, CHUNK_0, ">0300"], 3, "no event stands for the message sent"],
    ["an invalid message", [OPEN, ">0100"], 2, "name_length > 0"],
    ["a message after the end", [...GOOD, CHUNK_0], 8, "state Closed has no transition on chunk"],
  ])("finds %s", async (_, payloads, frame, message) => {
    expect(await deviations(capture(payloads))).toMatchObject([
      { frame, message: expect.stringContaining(message) },
    ]);
  });

  it("cuts a stream into messages wherever its segments end", async () => {
    const segments = [">0101", ">66020002aa", ">bb", "<03", "<000301"];
    expect(await deviations(capture(segments, "tcp"))).toMatchObject([
      { frame: 5, state: "Ready", message: expect.stringContaining("ack 1") },
    ]);
  });

  it("maps by name when there is no map", async () => {
    expect(await deviations(capture(GOOD), {})).toEqual([undefined]);
    const directed = text.replace("on ack(", "on recv_ack(").replace("on open", "on send_open");
    expect(await deviations(capture([OPEN, CHUNK_0, ">0300"]), {}, directed)).toMatchObject([{ frame: 3 }]);
  });

  it("tests values, passes constants and derived fields, and ignores what it is told to", async () => {
    const spec = text.replace("Ack { turn: u8 }", "Ack { turn: u8, let low: u8 = turn & 1 }");
    const rules =
      "kind=1 -> open\nChunk -> chunk 0\nAck -> ack Ack.low\nClose.reason=Finished -> close\nUnknown -> _";
    const options = { map: { name: "m", text: rules } };
    expect(await deviations(capture([OPEN, ">09", CHUNK_1, "<0302", CLOSE]), options, spec)).toEqual([
      undefined,
    ]);
    expect(await deviations(capture([OPEN, ">0401"]), options, spec)).toMatchObject([{ frame: 2 }]);
  });

  it("refuses a faulty map, at each fault", async () => {
    const options = { map: { name: "m", text: "Opne -> open\nAck -> ack\nChunk -> chunk turn\nClose" } };
    await expect(deviations(capture(GOOD), options)).rejects.toThrow(
      /m:1:1: .*Opne[^]*m:2:8: .*found 0[^]*m:3:16: [^]*Chunk\.turn[^]*m:4:1: /,
    );
  });

  it("is checked from the command line", () => {
    const folder = folderWith({ "good.pcap": capture(GOOD), "bad.pcap": capture([OPEN, ACK_0]) });
    const conform = (file) =>
      wirelens([
        "conform",
        SPEC,
        join(folder, file),
        "--type",
        "Message",
        "--map",
        MAP,
        "-Y",
        "udp.port == 7100",
      ]);
    expect(conform("good.pcap")).toMatchObject({ status: 0, stdout: "" });
    expect(conform("bad.pcap")).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("frame 2: ack 0 is not allowed"),
    });
  });
});
