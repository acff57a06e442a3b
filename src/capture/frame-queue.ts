import {
  FRAME_CAPTURED,
  FRAME_LENGTH,
  FRAME_LINK,
  FRAME_NANOSECONDS,
  FRAME_START,
  FRAME_STRIDE,
  type FrameBatch,
} from "./batch.js";
import { copyFrames, type Capture, type CapturedFrame } from "./capture.js";
import { FramePacker } from "./from-frames.js";

const DEFAULT_QUEUE_BYTES = 16 * 2 ** 20;
/** What a frame costs in the batch's tables. */
const ROW_BYTES = 32;

/**
 * Stands between a source that pushes frames and a consumer that pulls them. One block fills while the
 * consumer reads the other. A frame that finds the block full is dropped and counted.
 */
export class FrameQueue implements Capture {
  readonly size = undefined;
  bytesRead = 0;
  /** Frames that came while the queue was full. */
  dropped = 0;
  /** Called when the consumer takes a block, which leaves the queue empty. */
  onDrain: (() => void) | undefined;
  /** Called when the consumer stops. */
  onClose: (() => void) | undefined;
  private filling = new FramePacker();
  private ending: { readonly error: Error | undefined } | undefined;
  private wake: (() => void) | undefined;

  constructor(
    readonly name: string,
    private readonly capacity = DEFAULT_QUEUE_BYTES,
  ) {}

  get full(): boolean {
    return this.filling.bytes + this.filling.batch.count * ROW_BYTES >= this.capacity;
  }

  /** Copies the frame. */
  push(frame: CapturedFrame): void {
    if (this.admit(frame.data.length)) this.filling.add(frame);
  }

  /** Copies the frames, as frames of the one interface that `interfaceNames` names. */
  pushBatch(from: FrameBatch, interfaceNames: readonly string[], snapLength: number): void {
    const { table } = from;
    const { filling } = this;
    filling.batch.nanosecondTimes = from.nanosecondTimes ?? false;
    filling.batch.interfaceNames = interfaceNames;
    for (let index = 0, row = 0; index < from.count; index++, row += FRAME_STRIDE) {
      const captured = Math.min(table[row + FRAME_CAPTURED], snapLength);
      if (!this.admit(captured)) continue;
      const start = filling.reserve(captured);
      filling.batch.data.set(
        from.data.subarray(table[row + FRAME_START], table[row + FRAME_START] + captured),
        start,
      );
      filling.batch.add(
        start,
        captured,
        table[row + FRAME_LENGTH],
        table[row + FRAME_LINK],
        from.seconds[index],
        table[row + FRAME_NANOSECONDS],
        0,
      );
    }
  }

  /** The consumer gets the frames already queued, and then the error, if any. */
  end(error?: Error): void {
    this.ending ??= { error };
    this.wakeConsumer();
  }

  [Symbol.asyncIterator](): AsyncIterator<CapturedFrame> {
    return copyFrames(this.batches());
  }

  async *batches(): AsyncGenerator<FrameBatch> {
    let spare = new FramePacker();
    try {
      for (;;) {
        if (this.filling.batch.count > 0) {
          [spare, this.filling] = [this.filling, spare];
          this.onDrain?.();
          yield spare.batch;
          spare.reset();
        } else if (this.ending) {
          if (this.ending.error) throw this.ending.error;
          return;
        } else {
          await new Promise<void>((resolve) => (this.wake = resolve));
        }
      }
    } finally {
      this.end();
      this.onClose?.();
    }
  }

  private admit(size: number): boolean {
    if (this.ending) return false;
    if (this.full) {
      this.dropped++;
      return false;
    }
    this.bytesRead += size;
    this.wakeConsumer();
    return true;
  }

  private wakeConsumer(): void {
    this.wake?.();
    this.wake = undefined;
  }
}
