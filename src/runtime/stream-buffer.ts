import { Source } from "../interpret/bytes.js";

export const REASSEMBLED_LABEL = "reassembled";

const SMALLEST_BITS = 7;
const LARGEST_POOLED_BITS = 16;
/** Each power of two is divided into so many sizes, counted in bits. */
const FINE_BITS = 2;
const MOST_IDLE = 16;
/** Once this share of a message has come, its buffer takes the whole size, which saves the largest copies. */
const CONVINCING_SHARE = 1 / 4;

const stepBitsOf = (size: number): number => 31 - Math.clz32(size - 1) - FINE_BITS;
const classOf = (size: number): number => (stepBitsOf(size) << FINE_BITS) + ((size - 1) >> stepBitsOf(size));

/** Reuses small arrays, which are slow to allocate. One that is given back stays intact until the frame ends. */
export class BufferPool {
  private readonly idle: Uint8Array[][] = Array.from(
    { length: classOf(1 << LARGEST_POOLED_BITS) + 1 },
    () => [],
  );
  private readonly returned: Uint8Array[] = [];

  take(size: number): Uint8Array {
    if (!BufferPool.reuses(size)) return new Uint8Array(size);
    const wanted = Math.max(size, 1 << SMALLEST_BITS);
    const step = stepBitsOf(wanted);
    return this.idle[classOf(wanted)].pop() ?? new Uint8Array((((wanted - 1) >> step) + 1) << step);
  }

  giveBack(array: Uint8Array): void {
    if (BufferPool.reuses(array.length)) this.returned.push(array);
  }

  nextFrame(): void {
    while (this.returned.length > 0) {
      const array = this.returned.pop() as Uint8Array;
      const idle = this.idle[classOf(array.length)];
      if (idle.length < MOST_IDLE) idle.push(array);
    }
  }

  static reuses(size: number): boolean {
    return size <= 1 << LARGEST_POOLED_BITS;
  }
}

/** The bytes of a stream that wait for the rest of their message. Bytes once written never move within an array. */
export class StreamBuffer {
  data: Uint8Array;
  start = 0;
  end = 0;
  /** Each frame that the bytes came from, followed by how many bytes the stream had brought by its end. */
  private arrivals: number[] = [];
  private consumed = 0;

  constructor(
    private readonly pool: BufferPool,
    expected: number,
  ) {
    this.data = pool.take(expected);
  }

  get length(): number {
    return this.end - this.start;
  }

  /** Pages that were never written take no memory. */
  get memoryBytes(): number {
    return Math.min(this.data.length, Math.max(this.end * 2, 1 << LARGEST_POOLED_BITS));
  }

  /** `need` is how long the message is known to be; it never causes growth. */
  append(bytes: Uint8Array, start: number, end: number, frame: number, need: number): void {
    const size = end - start;
    if (this.end + size > this.data.length) {
      const length = this.length + size;
      const isConvincing = need > length && length >= need * CONVINCING_SHARE;
      const data = this.pool.take(isConvincing ? need + size : length * 2);
      data.set(this.data.subarray(this.start, this.end));
      this.pool.giveBack(this.data);
      this.data = data;
      this.end = this.length;
      this.start = 0;
    }
    this.data.set(new Uint8Array(bytes.buffer, bytes.byteOffset + start, size), this.end);
    this.end += size;
    const { arrivals } = this;
    if (arrivals.length > 0 && arrivals[arrivals.length - 2] === frame) arrivals[arrivals.length - 1] += size;
    else arrivals.push(frame, this.consumed + this.length);
  }

  consume(size: number): void {
    this.start += size;
    this.consumed += size;
    const { arrivals } = this;
    let done = 0;
    while (done < arrivals.length && arrivals[done + 1] <= this.consumed) done += 2;
    if (done > 0) this.arrivals = arrivals.slice(done);
  }

  /** The waiting bytes, as a buffer that starts with them. */
  source(): Source {
    const source = new Source(this.data, this.start, this.length, REASSEMBLED_LABEL);
    source.transient = BufferPool.reuses(this.data.length);
    return source;
  }

  /** The frames that the first `size` waiting bytes came from. */
  framesOf(size: number): number[] {
    const { arrivals } = this;
    const frames: number[] = [];
    for (let at = 0; at < arrivals.length; at += 2) {
      frames.push(arrivals[at]);
      if (arrivals[at + 1] >= this.consumed + size) break;
    }
    return frames;
  }

  release(): void {
    this.pool.giveBack(this.data);
  }
}
