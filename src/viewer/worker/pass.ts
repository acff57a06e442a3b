import type { FrameReader } from "../../api/frame-reader.js";
import type { Frame } from "../../runtime/frame.js";
import type { FrameStore } from "./frame-store.js";

const FRAMES_PER_CLOCK_READ = 32;

/** One walk through the stored frames, in order, that can stop at any frame and go on later. */
export class Pass {
  /** The last frame that was visited. */
  position: number;

  constructor(
    private readonly store: FrameStore,
    private readonly reader: FrameReader,
    private readonly visit: (frame: Frame) => void,
  ) {
    this.position = store.first - 1;
    if (store.first > 1) reader.dissector.resume(store.before(store.first));
  }

  get isDone(): boolean {
    return this.position >= this.store.readable;
  }

  /** `deadline` is on the clock of `performance.now`. */
  advance(deadline: number, until = Infinity): void {
    const { store, visit } = this;
    const { dissector } = this.reader;
    const end = Math.min(until, store.readable);
    const ending = store.isComplete && !store.isLive ? store.last : 0;
    while (this.position < end && performance.now() < deadline) {
      const { first, batch } = store.blockOf(this.position + 1);
      const stop = Math.min(end, first + batch.count - 1, this.position + FRAMES_PER_CLOCK_READ);
      while (this.position < stop) {
        const frame = dissector.dissect(batch, this.position + 1 - first);
        visit(this.position + 1 === ending && dissector.hasHoles ? dissector.finish() : frame);
        this.position++;
      }
    }
  }
}
