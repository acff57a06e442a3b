import { execFileSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { captureOf } from "../../src/capture/from-frames.js";
import { readCapture } from "../../src/capture/read-capture.js";
import { PcapWriter } from "../../src/capture/write/pcap-writer.js";
import { PcapngWriter } from "../../src/capture/write/pcapng-writer.js";
import { drain, hasTshark } from "./capture-files.js";

async function write(writer, frames) {
  for await (const batch of captureOf(frames).batches()) {
    for (let index = 0; index < batch.count; index++) writer.add(batch, index);
  }
  writer.end();
  return writer.take();
}

const frames = [
  { data: Buffer.from("abcde"), length: 60, link: 147, seconds: 1_700_000_000, nanoseconds: 999_999_999 },
  { data: Buffer.from("f"), length: 1, link: 147, seconds: 4_000_000_000, nanoseconds: 1000 },
];

describe.each([PcapWriter, PcapngWriter])("%o", (Writer) => {
  it.skipIf(!hasTshark)(
    "writes what tshark reads with the same bytes and times",
    async () => {
      const input = await write(new Writer("out"), frames);
      const output = execFileSync(
        "sh",
        ["-c", "cat | tshark -r - -T fields -e frame.time_epoch -e frame.len -e data.data"],
        { input, stdio: "pipe" },
      );
      expect(String(output)).toBe("1700000000.999999999\t60\t6162636465\n4000000000.000001000\t1\t66\n");
    },
    60_000,
  );

  it("writes a valid file with no frames", async () => {
    expect(await drain(readCapture(await write(new Writer("out"), [])))).toEqual({ frames: [], texts: [] });
  });
});

it("keeps link types, interfaces, comments, secrets and the lack of a time in pcapng", async () => {
  const mixed = [
    { data: Buffer.from("timeless"), interfaceId: 0, interfaceName: "eth0" },
    { ...frames[0], interfaceId: 1, comments: ["é", "two"], secrets: "CLIENT_RANDOM 00 11\n" },
  ];
  expect(await drain(readCapture(await write(new PcapngWriter("out"), mixed)))).toEqual(
    await drain(captureOf(mixed)),
  );
});

it("writes microsecond pcap when that loses nothing", async () => {
  expect(Buffer.from(await write(new PcapWriter("out"), frames.slice(1))).toString("hex", 0, 4)).toBe(
    "d4c3b2a1",
  );
});

it("refuses two link types in pcap", async () => {
  await expect(write(new PcapWriter("out"), [frames[0], Buffer.from("x")])).rejects.toThrow(
    "have 147 and 1; write pcapng",
  );
});
