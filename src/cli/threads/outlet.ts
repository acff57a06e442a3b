import { TextBuffer } from "../../output/text-buffer.js";
import type { Board } from "./board.js";
import { RingWriter, type RingMemory } from "./text-ring.js";

/** Text and progress go to the ring after this much of either. */
const FLUSH_BYTES = 2 ** 17;
const FLUSH_FRAMES = 512;
/** Longer text goes through the ring in pieces. */
const PIECE_BYTES = 2 ** 20;

/** Gathers the text of one lane, and hands it to the merger. */
export class Outlet {
  readonly out = new TextBuffer(FLUSH_BYTES * 2);
  private readonly ring: RingWriter;
  /** Of each run in `out`: the number of its last frame, and where it ends. */
  private readonly frames: number[] = [];
  private readonly ends: number[] = [];
  private isInRun = false;
  private done = 0;
  private published = 0;

  constructor(
    memory: RingMemory,
    private readonly board: Board,
    /** What the thread has to look after while it works and waits. */
    private readonly attend: () => void,
  ) {
    this.ring = new RingWriter(memory);
  }

  /** The lane has printed this frame into `out`. */
  printed(frame: number): void {
    const run = this.frames.length - (this.isInRun ? 1 : 0);
    this.frames[run] = frame;
    this.ends[run] = this.out.length;
    this.isInRun = true;
    this.reach(frame);
  }

  /** The lane has nothing to print for this frame, or for any before it that it has not printed. */
  passed(frame: number): void {
    this.isInRun = false;
    this.reach(frame);
  }

  /** Others may need what it holds before they can give what it waits for. */
  waitUntil(attempt: () => boolean): void {
    this.flush();
    this.wait(attempt);
  }

  private reach(frame: number): void {
    this.done = frame;
    if (this.out.length >= FLUSH_BYTES || frame - this.published >= FLUSH_FRAMES) this.flush();
  }

  flush(): void {
    const { out, ring, frames, ends } = this;
    if (out.length <= PIECE_BYTES) {
      if (!ring.hasRoom(frames.length, out.length)) this.wait(() => ring.hasRoom(frames.length, out.length));
      ring.addText(out.data.subarray(0, out.length));
      for (let run = 0; run < frames.length; run++)
        ring.addRun(frames[run], ends[run] - (run > 0 ? ends[run - 1] : 0), false);
    } else frames.forEach((frame, run) => this.putInPieces(frame, run > 0 ? ends[run - 1] : 0, ends[run]));
    out.length = frames.length = ends.length = 0;
    this.isInRun = false;
    this.publish((this.published = this.done));
    this.attend();
  }

  private putInPieces(frame: number, start: number, end: number): void {
    const { out, ring } = this;
    for (let at = start; at < end; at += PIECE_BYTES) {
      const piece = out.data.subarray(at, Math.min(end, at + PIECE_BYTES));
      this.wait(() => ring.hasRoom(1, piece.length));
      ring.addText(piece);
      ring.addRun(frame, piece.length, at + piece.length < end);
      this.publish(frame - 1);
    }
  }

  private publish(done: number): void {
    this.ring.publish(done);
    this.board.signal();
  }

  private wait(attempt: () => boolean): void {
    this.board.until(() => (this.attend(), attempt()));
  }
}
