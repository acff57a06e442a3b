import { execFileSync } from "node:child_process";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { compile, type DissectedFrame, type DissectOptions } from "wirelens";
import { folderWith, hasProgram } from "../support/cli.js";

interface Packet {
  frame: Uint8Array;
  link?: number;
  /** Bytes that the snap length leaves. */
  captured?: number;
  seconds?: number;
}

interface Sample extends Packet {
  /** What `-T fields` prints. */
  fields: Record<string, string>;
  /** The kinds of its errors. */
  faults?: string[];
  summary?: string;
  /** Why tshark is not asked. */
  differs?: string;
}

export const bundled = compile([]);

const LONGEST_SEED = 24;

/** The fuzzer mutates the packets of these tests, so it covers each protocol that has some. */
function recordSeed(frames: { data: Uint8Array; link?: number }[]) {
  const file = process.env.WIRELENS_SEEDS;
  if (!file || frames.length === 0 || frames.length > LONGEST_SEED) return;
  const run = frames.map(({ data, link }) => ({ hex: Buffer.from(data).toString("hex"), link }));
  appendFileSync(file, `${JSON.stringify(run)}\n`);
}

/** Frames are a millisecond apart. */
export async function dissect(
  packets: (Packet | Uint8Array)[],
  { spec, ...options }: DissectOptions & { spec?: string } = {},
) {
  const specs = spec ? compile([{ name: "user.opn", text: spec }]) : bundled;
  const input = packets.map((packet, index) => {
    const {
      frame,
      link,
      captured,
      seconds = 1,
    }: Packet = packet instanceof Uint8Array ? { frame: packet } : packet;
    return {
      data: frame.subarray(0, captured),
      length: frame.length,
      link,
      seconds,
      nanoseconds: index * 1e6,
    };
  });
  recordSeed(input);
  const frames: DissectedFrame[] = [];
  for await (const frame of specs.dissect(input, options)) frames.push(frame);
  return frames;
}

/** For each frame, the values of the fields with "|" between fields. */
export const columns = (frames: DissectedFrame[], ...names: string[]) =>
  frames.map((frame) => names.map((name) => frame.text(name)).join("|"));

export const valuesOf = (frame: DissectedFrame, name: string) => frame.text(name).split(",").filter(Boolean);

export const faultsOf = (frame: DissectedFrame) =>
  frame.diagnostics
    .filter(({ level, kind }) => level === "error" || kind === "truncated")
    .map(({ kind }) => kind);

/** A pcapng file with an interface for each packet. */
export function captureOf(packets: Packet[]) {
  const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const block = (type: number, ...parts: Uint8Array[]) => {
    const body = Buffer.concat(parts);
    const size = 12 + Math.ceil(body.length / 4) * 4;
    return Buffer.concat([words(type, size), Buffer.concat([body], size - 12), words(size)]);
  };
  return Buffer.concat([
    block(0x0a0d0d0a, words(0x1a2b3c4d, 1, -1, -1)),
    ...packets.flatMap(({ frame, link = 1, captured = frame.length }, index) => [
      block(1, words(link, 0)),
      block(6, words(index, 0, 0, captured, frame.length), frame.subarray(0, captured)),
    ]),
  ]);
}

/** For each packet, what tshark prints for each field. */
export function tsharkColumns(packets: Packet[], names: string[]) {
  const file = join(folderWith({ "samples.pcapng": captureOf(packets) }), "samples.pcapng");
  const output = execFileSync(
    "tshark",
    ["-n", "-r", file, "-T", "fields", ...names.flatMap((name) => ["-e", name])],
    { stdio: ["pipe", "pipe", "ignore"] },
  );
  return String(output)
    .split("\n")
    .map((line) => line.split("\t"));
}

/** A test for each sample, and one that holds their expected values against tshark. */
export function describePackets(title: string, samples: Record<string, Sample>) {
  describe(title, () => {
    it.each(Object.entries(samples))("%s", async (_, sample) => {
      const [frame] = await dissect([sample]);
      const names = Object.keys(sample.fields);
      expect(Object.fromEntries(names.map((name) => [name, frame.text(name)]))).toEqual(sample.fields);
      expect(faultsOf(frame)).toEqual(sample.faults ?? []);
      if (sample.summary) expect(frame.summary).toBe(sample.summary);
    });

    it.skipIf(!hasProgram("tshark"))("expects what tshark prints", () => {
      const compared = Object.entries(samples).filter(([, { differs }]) => !differs);
      const names = [...new Set(compared.flatMap(([, { fields }]) => Object.keys(fields)))];
      const rows = tsharkColumns(
        compared.map(([, sample]) => sample),
        names,
      );
      const printed = compared.map(([name, { fields }], index) => [
        name,
        Object.fromEntries(Object.keys(fields).map((field) => [field, rows[index][names.indexOf(field)]])),
      ]);
      expect(printed).toEqual(compared.map(([name, { fields }]) => [name, fields]));
    });
  });
}
