import { FRAME_NANOSECONDS, FRAME_STRIDE, NONE, type FrameBatch } from "../../capture/batch.js";
import type { Moment, Resumption } from "../../runtime/dissector.js";

export interface Block {
  /** The number of its first frame. */
  readonly first: number;
  readonly batch: FrameBatch;
}

/** The bytes of every frame that the viewer holds, by frame number. */
export class FrameStore {
  first = 1;
  last = 0;
  bytes = 0;
  isComplete = false;
  private readonly blocks: Block[] = [];
  private origin: Moment | undefined;
  private lastForgotten: Moment | undefined;

  constructor(readonly isLive: boolean) {}

  get count(): number {
    return this.last - this.first + 1;
  }

  /** A file's last frame waits for the end, because the messages behind a stream's holes then join it. */
  get readable(): number {
    return this.isComplete || this.isLive ? this.last : this.last - 1;
  }

  /** The batch must not be reused by its source. */
  add(batch: FrameBatch): void {
    this.blocks.push({ first: this.last + 1, batch });
    this.last += batch.count;
    this.bytes += batch.data.length;
    for (let index = 0; !this.origin && index < batch.count; index++) this.origin = momentOf(batch, index);
  }

  blockOf(number: number): Block {
    let [low, high] = [0, this.blocks.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.blocks[middle].first <= number) low = middle;
      else high = middle - 1;
    }
    return this.blocks[low];
  }

  /** What a dissector must know to number and time this frame as if it had read all before it. */
  before(number: number): Resumption {
    const block = number > this.first ? this.blockOf(number - 1) : undefined;
    const previous = block ? momentOf(block.batch, number - 1 - block.first) : this.lastForgotten;
    return { number: number - 1, origin: this.origin, previous };
  }

  /** Forgets the oldest frames until both bounds hold. */
  trim(frames: number, bytes: number): void {
    let gone = 0;
    while (this.count > frames || this.bytes > bytes) {
      const { first, batch } = this.blocks[gone];
      const forgotten =
        this.bytes > bytes ? batch.count : Math.min(batch.count, this.last - frames + 1 - first);
      this.lastForgotten = momentOf(batch, forgotten - 1);
      this.first = first + forgotten;
      if (forgotten < batch.count) break;
      this.bytes -= batch.data.length;
      gone++;
    }
    this.blocks.splice(0, gone);
  }
}

function momentOf({ table, seconds }: FrameBatch, index: number): Moment | undefined {
  const nanoseconds = table[index * FRAME_STRIDE + FRAME_NANOSECONDS];
  return nanoseconds === NONE ? undefined : { seconds: seconds[index], nanoseconds };
}
