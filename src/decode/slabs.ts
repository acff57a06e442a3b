/*
 * A typed array of its own costs more than decoding a small message does. So what a caller keeps is cut from
 * slabs, as Node's buffers are: each stays in memory for as long as anything in it is held.
 */
const SLAB_BYTES = 16_384;
const MOST_BYTES = SLAB_BYTES / 4;

export class Slabs {
  /** Where the last copy starts. */
  start = 0;
  private buffer = new ArrayBuffer(0);
  private data: Uint8Array = new Uint8Array(this.buffer);
  private used = 0;

  /** Copies bytes, and returns the array that the copy is in. */
  copyBytes(source: Uint8Array, from: number, length: number): Uint8Array {
    const isWhole = from === 0 && length === source.length;
    const bytes = isWhole ? source : new Uint8Array(source.buffer, source.byteOffset + from, length);
    if (length > MOST_BYTES) {
      this.start = 0;
      return new Uint8Array(bytes);
    }
    this.take(length);
    this.data.set(bytes, this.start);
    return this.data;
  }

  /** A copy of the first `count` numbers, with room for `spare` more. */
  copyInts(source: Int32Array, count: number, spare: number): Int32Array {
    const length = count + spare;
    if (length * 4 > MOST_BYTES) return source.slice(0, length);
    this.take(length * 4);
    const ints = new Int32Array(this.buffer, this.start, length);
    for (let index = 0; index < count; index++) ints[index] = source[index];
    return ints;
  }

  /** Makes room at `start`, and returns the array that it is in. */
  take(length: number): Uint8Array {
    if (this.used + length > this.data.length) {
      this.data = new Uint8Array((this.buffer = new ArrayBuffer(SLAB_BYTES)));
      this.used = 0;
    }
    this.start = this.used;
    this.used += (length + 3) & ~3;
    return this.data;
  }
}
