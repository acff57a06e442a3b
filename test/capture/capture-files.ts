// Capture files built byte by byte from the formats' descriptions, independently of our writers.
import { spawnSync } from "node:child_process";

export const hasTshark = spawnSync("which", ["tshark"]).status === 0;

export function words(little, ...values) {
  const bytes = Buffer.alloc(values.length * 4);
  values.forEach((value, index) => bytes[little ? "writeUInt32LE" : "writeUInt32BE"](value >>> 0, index * 4));
  return bytes;
}

const halves = (little, first, second) =>
  words(little, little ? first | (second << 16) : (first << 16) | second);
const pad = (bytes) => Buffer.concat([Buffer.from(bytes), Buffer.alloc(-Buffer.from(bytes).length & 3)]);

/** Frame n holds `texts[n]`, was 10 bytes longer on the wire, and came at 100 + n seconds and 7 ticks. */
export function pcap(texts, { little = true, magic = 0xa1b2c3d4, link = 1, extra = 0 } = {}) {
  const records = texts.flatMap((text, index) => [
    words(little, 100 + index, 7, text.length, text.length + 10),
    Buffer.alloc(extra),
    Buffer.from(text),
  ]);
  return Buffer.concat([
    words(little, magic),
    halves(little, 2, 4),
    words(little, 0, 0, 65535, link),
    ...records,
  ]);
}

export function pcapng(little) {
  const block = (type, ...parts) => {
    const body = Buffer.concat(parts.map(pad));
    return Buffer.concat([words(little, type, body.length + 12), body, words(little, body.length + 12)]);
  };
  return {
    block,
    option: (code, value) => Buffer.concat([halves(little, code, Buffer.from(value).length), pad(value)]),
    section: () => block(0x0a0d0d0a, words(little, 0x1a2b3c4d), halves(little, 1, 0), words(little, -1, -1)),
    describe: (link, ...options) => block(1, halves(little, link, 0), words(little, 0), ...options),
    packet: (id, ticks, text, ...options) =>
      block(
        6,
        words(little, id, Number(ticks >> 32n), Number(ticks & 0xffffffffn), text.length, text.length),
        text,
        ...options,
      ),
  };
}

export function snoop(texts) {
  const records = texts.flatMap((text, index) => [
    words(false, text.length + 10, text.length, 24 + pad(text).length, 0, 100 + index, 7),
    pad(text),
  ]);
  return Buffer.concat([Buffer.from("snoop\0\0\0"), words(false, 2, 4), ...records]);
}

/** Version 2.3, with the records stored in reverse, so that only the frame table gives their order. */
export function netmon(texts) {
  let body = Buffer.alloc(0);
  const offsets = [];
  for (const [index, text] of [...texts.entries()].reverse()) {
    offsets.unshift(72 + body.length);
    const trailer = Buffer.alloc(15);
    trailer.writeUInt16LE(1);
    trailer.writeBigUInt64LE((11_644_473_600n + 100n + BigInt(index)) * 10_000_000n + 70n, 6);
    body = Buffer.concat([
      body,
      words(true, 0, 0, text.length + 10, text.length),
      Buffer.from(text),
      trailer,
    ]);
  }
  const header = Buffer.alloc(72);
  header.write("GMBU\x03\x02\x01");
  words(true, 72 + body.length, offsets.length * 4).copy(header, 24);
  return Buffer.concat([header, body, words(true, ...offsets)]);
}

/** A zstd frame of one raw block. */
export function zstd(bytes, windowExponent = 7) {
  const block = words(true, (bytes.length << 3) | 1).subarray(0, 3);
  return Buffer.concat([words(true, 0xfd2fb528), Buffer.of(0, windowExponent << 3), block, bytes]);
}

/** All frames, with their bytes as text, and the error that ended them. */
export async function drain(capture) {
  const frames = [];
  let error;
  try {
    for await (const { data, ...rest } of capture)
      frames.push({ text: Buffer.from(data).toString("latin1"), ...rest });
  } catch (thrown) {
    error = thrown;
  }
  return { frames, texts: frames.map(({ text }) => text), error };
}
