// Captures for the benchmark: any classic pcap as one buffer, and traffic made from a seed or from the demo.
import fs from "node:fs";

const FILE_HEADER = 24;
const FRAME_HEADER = 16;
const ETHERNET = 1;

/** The frames of a little-endian pcap file of Ethernet, as offsets into one buffer. */
export function loadFrames(file) {
  const data = fs.readFileSync(file);
  const starts = [];
  const ends = [];
  for (let at = FILE_HEADER; at < data.length; at = ends.at(-1)) {
    starts.push(at + FRAME_HEADER);
    ends.push(at + FRAME_HEADER + data.readUInt32LE(at + 8));
  }
  return { data, starts: Int32Array.from(starts), ends: Int32Array.from(ends), count: starts.length };
}

/** Writes the frames that a generator yields, 5 ms apart. */
export function writeFrames(file, frames) {
  const descriptor = fs.openSync(file, "w");
  const header = Buffer.alloc(FILE_HEADER);
  [0xa1b2c3d4, 0x00040002, 0, 0, 262144, ETHERNET].forEach((word, index) =>
    header.writeUInt32LE(word, index * 4),
  );
  let pending = [header];
  let count = 0;
  for (const frame of frames) {
    const record = Buffer.alloc(FRAME_HEADER);
    const fields = [
      1_700_000_000 + Math.floor(count / 200),
      (count % 200) * 5000,
      frame.length,
      frame.length,
    ];
    fields.forEach((word, index) => record.writeUInt32LE(word, index * 4));
    pending.push(record, frame);
    if (++count % 4096 > 0) continue;
    fs.writeSync(descriptor, Buffer.concat(pending));
    pending = [];
  }
  fs.writeSync(descriptor, Buffer.concat(pending));
  fs.closeSync(descriptor);
  return file;
}

/** Where the bytes that tell one copy's addresses from another's lie, by EtherType. */
const ADDRESS_BYTES = new Map([
  [0x0800, [27, 31]],
  [0x86dd, [26, 42]],
]);

/** The frames `copies` times over, each copy with addresses of its own, so that it is new traffic. */
export function* repeated(frames, copies) {
  for (let copy = 0; copy < copies; copy++) {
    for (const original of frames()) {
      const frame = Buffer.from(original);
      const places =
        frame.length >= 54 || (frame.length >= 34 && frame[12] === 8)
          ? ADDRESS_BYTES.get(frame.readUInt16BE(12))
          : [];
      for (const at of places ?? []) frame.writeUInt16BE(frame.readUInt16BE(at) ^ copy, at);
      yield frame;
    }
  }
}

export function* framesOf({ data, starts, ends, count }) {
  for (let index = 0; index < count; index++) yield data.subarray(starts[index], ends[index]);
}

/** Bare TCP acknowledgements of 60 bytes, in turn over `flows` connections. */
export function* smallPackets(packets, flows) {
  const template = Buffer.from(
    "020000000002020000000001" +
      "0800" +
      "450000280000400040060000" +
      "0a000000" +
      "c0a80001" +
      "0000" +
      "2328" +
      "00000001000000015010ffff00000000" +
      "000000000000",
    "hex",
  );
  for (let index = 0; index < packets; index++) {
    const frame = Buffer.from(template);
    const flow = index % flows;
    frame.writeUIntBE(flow >> 4, 27, 3);
    frame.writeUInt16BE(40_000 + (flow & 15), 34);
    yield frame;
  }
}
