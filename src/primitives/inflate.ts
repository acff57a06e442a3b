import { checksum } from "./checksums.js";
import { loadInflate } from "../packages.js";

export type Compression = "deflate" | "zlib" | "gzip";

/** DEFLATE expands about a thousandfold at most, so one piece overshoots the limit by a few megabytes at most. */
const PIECE = 4096;
const SHORTEST = { deflate: 2, zlib: 8, gzip: 20 };
const ADLER_BASE = 65521;

/** `dictionary` is what the compressor had already seen, for a stream that goes on from message to message. */
export function inflate(
  input: Uint8Array,
  compression: Compression,
  limit: number,
  dictionary?: Uint8Array,
): Uint8Array | "invalid" | "too large" {
  const { Gunzip, Inflate, Unzlib } = loadInflate();
  const pieces: Uint8Array[] = [];
  let size = 0;
  const Decompressor = { deflate: Inflate, zlib: Unzlib, gzip: Gunzip }[compression];
  const stream = new Decompressor(dictionary?.length ? { dictionary } : {}, (piece) => {
    pieces.push(piece);
    size += piece.length;
  });
  let lastMember = 0;
  if (stream instanceof Gunzip) stream.onmember = () => (lastMember = size);
  if (input.length < SHORTEST[compression]) return "invalid";
  try {
    for (let at = 0; at < input.length && size <= limit; at += PIECE)
      stream.push(input.subarray(at, at + PIECE), at + PIECE >= input.length);
  } catch {
    return "invalid";
  }
  if (size > limit) return "too large";
  const whole = new Uint8Array(size);
  pieces.reduce((at, piece) => (whole.set(piece, at), at + piece.length), 0);
  return compression === "deflate" || trailerHolds(input, compression, whole.subarray(lastMember))
    ? whole
    : "invalid";
}

/** The package does not test checksums, and so would pass off damaged data as whole. */
function trailerHolds(input: Uint8Array, compression: "zlib" | "gzip", output: Uint8Array): boolean {
  const view = new DataView(input.buffer, input.byteOffset, input.length);
  if (compression === "gzip") return view.getUint32(input.length - 8, true) === checksum("crc32", output);
  let low = 1;
  let high = 0;
  for (let at = 0; at < output.length; at++) {
    low = (low + output[at]) % ADLER_BASE;
    high = (high + low) % ADLER_BASE;
  }
  return view.getUint32(input.length - 4) === high * 0x10000 + low;
}
