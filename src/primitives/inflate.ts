import { loadInflate } from "./packages.js";

export type Compression = "deflate" | "zlib" | "gzip";

/** DEFLATE expands about a thousandfold at most, so one piece overshoots the limit by a few megabytes at most. */
const PIECE = 4096;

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
  if (input.length === 0) return "invalid";
  try {
    for (let at = 0; at < input.length && size <= limit; at += PIECE)
      stream.push(input.subarray(at, at + PIECE), at + PIECE >= input.length);
  } catch {
    return "invalid";
  }
  if (size > limit) return "too large";
  const whole = new Uint8Array(size);
  pieces.reduce((at, piece) => (whole.set(piece, at), at + piece.length), 0);
  return whole;
}
