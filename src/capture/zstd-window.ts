import { ReadFault } from "./byte-source.js";

const FRAME_MAGIC = 0xfd2fb528;
const RUN_LENGTH_BLOCK = 1;

/** Asks for the next `take` bytes as a little-endian number, after passing over `skip` bytes. */
type Request = readonly [skip: number, take: number];

/**
 * Follows the framing of RFC 8878 ahead of the decoder, which allocates whatever window a frame header names,
 * and refuses a window above the limit.
 */
export class ZstdWindowCheck {
  private readonly frames: Generator<Request, never, number>;
  private skip = 0;
  private take = 0;
  private taken = 0;
  private value = 0;

  constructor(limit: number) {
    this.frames = followFrames(limit);
    [this.skip, this.take] = this.frames.next().value;
  }

  scan(chunk: Uint8Array): void {
    for (let at = 0; ;) {
      const skipped = Math.min(this.skip, chunk.length - at);
      this.skip -= skipped;
      at += skipped;
      if (at === chunk.length) return;
      this.value += chunk[at++] * 256 ** this.taken++;
      if (this.taken < this.take) continue;
      [this.skip, this.take] = this.frames.next(this.value).value;
      this.taken = this.value = 0;
    }
  }
}

function* followFrames(limit: number): Generator<Request, never, number> {
  for (let skip = 0; ;) {
    const magic = yield [skip, 4];
    if (magic !== FRAME_MAGIC) {
      // A skippable frame; the decoder reports anything else.
      skip = yield [0, 4];
      continue;
    }
    const descriptor = yield [0, 1];
    const dictionaryBytes = [0, 1, 2, 4][descriptor & 3];
    const singleSegment = (descriptor >> 5) & 1;
    const sizeBytes = [singleSegment, 2, 4, 8][descriptor >> 6];
    let window: number;
    if (singleSegment) {
      window = yield [dictionaryBytes, sizeBytes];
      skip = 0;
    } else {
      const scale = yield [0, 1];
      window = 2 ** (10 + (scale >> 3)) * (1 + (scale & 7) / 8);
      skip = dictionaryBytes + sizeBytes;
    }
    if (window > limit) {
      throw new ReadFault(
        `the zstd stream needs a window of ${window} bytes, above the limit of ${limit}; unpack it with zstd first`,
      );
    }
    for (let last = 0; !last;) {
      const block = yield [skip, 3];
      last = block & 1;
      skip = ((block >> 1) & 3) === RUN_LENGTH_BLOCK ? 1 : block >> 3;
    }
    if (descriptor & 4) skip += 4;
  }
}
