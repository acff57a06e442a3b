import { sharedNumbers } from "./board.js";

/** Both are powers of two, as the counts that index them wrap at 32 bits. */
const RING_BYTES = 2 ** 23;
const RING_RUNS = 2 ** 14;

/** The number of the last frame that the lane has dealt with. */
const DONE = 0;
const RUNS_PUT = 1;
/** The reader's counts lie in a cache line of their own. */
const RUNS_TAKEN = 16;
const BYTES_TAKEN = 17;
const FIRST_RUN = 32;
/** A run is the number of its last frame, then its length, which is negative if the next run goes on with it. */
const RUN_SIZE = 2;

export const ALL_FRAMES = 2 ** 31 - 1;

export interface RingMemory {
  readonly numbers: Int32Array;
  readonly bytes: Uint8Array;
}

export function ringMemory(): RingMemory {
  return {
    numbers: sharedNumbers(FIRST_RUN + RING_RUNS * RUN_SIZE),
    bytes: new Uint8Array(new SharedArrayBuffer(RING_BYTES)),
  };
}

const placeOf = (run: number): number => FIRST_RUN + (run & (RING_RUNS - 1)) * RUN_SIZE;

/** The end of a ring into which one lane puts its text, in runs of frames that follow each other. */
export class RingWriter {
  private runs = 0;
  private bytes = 0;
  private readonly buffer: Buffer;

  constructor(private readonly memory: RingMemory) {
    this.buffer = Buffer.from(memory.bytes.buffer);
  }

  hasRoom(runs: number, bytes: number): boolean {
    const { numbers } = this.memory;
    return (
      ((this.runs - Atomics.load(numbers, RUNS_TAKEN)) | 0) + runs <= RING_RUNS &&
      ((this.bytes - Atomics.load(numbers, BYTES_TAKEN)) | 0) + bytes <= RING_BYTES
    );
  }

  /** The reader sees nothing of this or of `addRun` before `publish`. */
  addText(text: Uint8Array): void {
    const at = this.bytes & (RING_BYTES - 1);
    const end = at + text.length;
    // V8 copies into shared memory byte by byte, unless both sides are aligned. `fill` does not go through V8.
    if (end > at) this.buffer.fill(text, at, Math.min(end, RING_BYTES));
    if (end > RING_BYTES) this.buffer.fill(text.subarray(RING_BYTES - at), 0, end - RING_BYTES);
    this.bytes = (this.bytes + text.length) | 0;
  }

  addRun(lastFrame: number, length: number, goesOn: boolean): void {
    const place = placeOf(this.runs);
    this.memory.numbers[place] = lastFrame;
    this.memory.numbers[place + 1] = goesOn ? -length : length;
    this.runs = (this.runs + 1) | 0;
  }

  publish(done: number): void {
    Atomics.store(this.memory.numbers, RUNS_PUT, this.runs);
    Atomics.store(this.memory.numbers, DONE, done);
  }
}

export class RingReader {
  private done = 0;
  private runsPut = 0;
  private runs = 0;
  private bytes = 0;

  constructor(private readonly memory: RingMemory) {}

  get hasRun(): boolean {
    return this.runs !== this.runsPut;
  }

  /** Where the next run ends; without one, a place just after the frames that the lane has dealt with. */
  get nextFrame(): number {
    return this.hasRun ? this.memory.numbers[placeOf(this.runs)] : this.done + 0.5;
  }

  look(): void {
    this.done = Atomics.load(this.memory.numbers, DONE);
    this.runsPut = Atomics.load(this.memory.numbers, RUNS_PUT);
  }

  /** Its text stays in the ring until `release`. Says whether the next run goes on with this one. */
  takeRun(parts: Uint8Array[]): boolean {
    const { numbers, bytes } = this.memory;
    const signed = numbers[placeOf(this.runs) + 1];
    const start = this.bytes & (RING_BYTES - 1);
    const end = start + Math.abs(signed);
    if (end > start) parts.push(bytes.subarray(start, end));
    if (end > RING_BYTES) parts.push(bytes.subarray(0, end - RING_BYTES));
    this.bytes = (this.bytes + end - start) | 0;
    this.runs = (this.runs + 1) | 0;
    return signed < 0;
  }

  release(): void {
    Atomics.store(this.memory.numbers, BYTES_TAKEN, this.bytes);
    Atomics.store(this.memory.numbers, RUNS_TAKEN, this.runs);
  }
}
