import { BitView } from "bit-buffer";

/** bit-buffer works in 32-bit words, of which up to 7 bits go to the offset within a byte. */
const CHUNK_BITS = 24;

/** A growing buffer, written from the most significant bit down. Moving `position` back overwrites. */
export class BitWriter {
  position = 0;
  /** The furthest that anything was written. */
  length = 0;
  private data = new Uint8Array(256);
  private view = viewOf(this.data);

  /** `value` is not negative and fits in `bits`. */
  write(value: bigint, bits: number): void {
    this.reserve(bits);
    for (let left = bits; left > 0;) {
      const count = Math.min(left, CHUNK_BITS);
      left -= count;
      this.view.setBits(this.position, Number(BigInt.asUintN(count, value >> BigInt(left))), count);
      this.position += count;
    }
  }

  writeBytes(bytes: Uint8Array): void {
    if (this.position % 8 !== 0) return bytes.forEach((byte) => this.write(BigInt(byte), 8));
    this.reserve(bytes.length * 8);
    this.data.set(bytes, this.position / 8);
    this.position += bytes.length * 8;
  }

  /** Moves to a position; bits that were never written are zero. */
  seek(position: number): void {
    this.position = position;
    this.reserve(0);
  }

  /** Forgets all that was written beyond `length`. */
  rewind(position: number, length: number): void {
    const end = Math.ceil(length / 8);
    this.position = length;
    this.write(0n, end * 8 - length);
    this.data.fill(0, end);
    this.position = position;
    this.length = length;
  }

  read(start: number, bits: number): bigint {
    let value = 0n;
    for (let done = 0; done < bits; done += CHUNK_BITS) {
      const count = Math.min(bits - done, CHUNK_BITS);
      value = (value << BigInt(count)) | BigInt(this.view.getBits(start + done, count, false));
    }
    return value;
  }

  /** The bits from `start` to `end`, with zeros up to a whole byte. */
  slice(start: number, end: number): Uint8Array {
    if (start % 8 === 0 && end % 8 === 0) return this.data.slice(start / 8, end / 8);
    return Uint8Array.from({ length: Math.ceil((end - start) / 8) }, (_, index) => {
      const count = Math.min(8, end - start - index * 8);
      return Number(this.read(start + index * 8, count)) << (8 - count);
    });
  }

  private reserve(bits: number): void {
    this.length = Math.max(this.length, this.position + bits);
    if (this.length <= this.data.length * 8) return;
    const larger = new Uint8Array(Math.ceil(this.length / 4));
    larger.set(this.data);
    this.data = larger;
    this.view = viewOf(larger);
  }
}

function viewOf(data: Uint8Array<ArrayBuffer>): BitView {
  const view = new BitView(data.buffer);
  view.bigEndian = true;
  return view;
}
