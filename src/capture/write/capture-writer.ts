import type { FrameBatch } from "../batch.js";

/** Turns frames into the bytes of a capture file. The caller decides where and when they go. */
export abstract class CaptureWriter {
  /** Bytes that `take` would return. */
  pending = 0;
  protected data = new Uint8Array(2 ** 16);
  protected view = new DataView(this.data.buffer);

  /** Throws a `CaptureError` if the format cannot hold the frame. Records that are not packets are left out. */
  abstract add(batch: FrameBatch, index: number): void;

  /** Keeps what later frames need from one that is not written. */
  abstract pass(batch: FrameBatch, index: number): void;

  /** Makes the file valid even if it has no frame. */
  abstract end(): void;

  /** The bytes made since the last call; the caller may keep them. */
  take(): Uint8Array {
    const bytes = this.data.slice(0, this.pending);
    this.pending = 0;
    return bytes;
  }

  /** Appends little-endian 32-bit words. */
  protected words(...words: number[]): void {
    const start = this.reserve(words.length * 4);
    for (let index = 0; index < words.length; index++)
      this.view.setUint32(start + index * 4, words[index], true);
  }

  protected bytes(bytes: Uint8Array, padding = 0): void {
    const start = this.reserve(bytes.length + padding);
    this.data.set(bytes, start);
    for (let at = start + bytes.length; at < this.pending; at++) this.data[at] = 0;
  }

  private reserve(size: number): number {
    const start = this.pending;
    this.pending += size;
    if (this.pending > this.data.length) {
      const data = new Uint8Array(Math.max(this.pending, this.data.length * 2));
      data.set(this.data);
      this.data = data;
      this.view = new DataView(data.buffer);
    }
    return start;
  }
}
