import { damagedStream, GZIP_SLICE_BYTES } from "../capture/decompress.js";

/** zlib is several times faster than the portable decompressor, and verifies the checksum. */
export async function* nativeGunzip(input: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const { createGunzip } = await import("node:zlib");
  const stream = createGunzip({ chunkSize: 2 ** 18 });
  const output: Uint8Array[] = [];
  let failure: unknown;
  let ended = false;
  let settle = (): void => undefined;
  // Events, because a stream's iterator forgets buffered output when an error follows it.
  stream.on("data", (chunk: Uint8Array) => output.push(chunk));
  stream.on("error", (error) => (failure = error));
  stream.on("close", () => {
    ended = true;
    settle();
  });
  async function* step(action: (done: () => void) => void): AsyncGenerator<Uint8Array> {
    if (!ended) await new Promise<void>((resolve) => action((settle = resolve)));
    yield* output.splice(0);
    if (failure) throw damagedStream("gzip", failure);
  }
  try {
    for await (const chunk of input) {
      for (let at = 0; at < chunk.length; at += GZIP_SLICE_BYTES) {
        yield* step((done) => stream.write(chunk.subarray(at, at + GZIP_SLICE_BYTES), done));
      }
    }
    yield* step(() => stream.end());
  } finally {
    stream.destroy();
  }
}
