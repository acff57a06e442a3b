import type { ByteSource } from "./byte-source.js";

export const BLOCK_BYTES = 2 ** 20;

/** The block that a source is read into. Bytes `start` up to `end` are read and not yet consumed. */
export class ReadWindow {
  data = new Uint8Array(BLOCK_BYTES);
  view = new DataView(this.data.buffer);
  start = 0;
  end = 0;
  /** Position of `data[0]` in the source. */
  base = 0;

  constructor(readonly source: ByteSource) {}

  get available(): number {
    return this.end - this.start;
  }

  get position(): number {
    return this.base + this.start;
  }

  /** Reads until `wanted` bytes are available; false if the source ends first. It moves the bytes in `data`. */
  async fill(wanted: number): Promise<boolean> {
    if (this.available >= wanted) return true;
    this.data.copyWithin(0, this.start, this.end);
    this.base += this.start;
    this.end -= this.start;
    this.start = 0;
    while (this.end < wanted) {
      // Growing only when full means that a length field never sizes an allocation.
      if (this.end === this.data.length) this.grow();
      const count = await this.source.read(this.data.subarray(this.end));
      if (count === 0) return false;
      this.end += count;
    }
    return true;
  }

  /** Everything not yet consumed, to the end of the source. Each chunk is valid until the next. */
  async *rest(): AsyncGenerator<Uint8Array> {
    while (await this.fill(1)) {
      const chunk = this.data.subarray(this.start, this.end);
      this.start = this.end;
      yield chunk;
    }
  }

  private grow(): void {
    const data = new Uint8Array(this.data.length * 2);
    data.set(this.data);
    this.data = data;
    this.view = new DataView(data.buffer);
  }
}
