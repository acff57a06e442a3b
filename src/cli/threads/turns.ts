import { FrameReader } from "../../api/frame-reader.js";
import type { Printer } from "../../api/printer.js";
import type { SpecSet } from "../../api/spec-set.js";
import { OutputFile } from "../../node/output-file.js";
import { TextBuffer } from "../../output/text-buffer.js";
import type { Frame } from "../../runtime/frame.js";
import type { FrameConsumer } from "../dissect/read-captures.js";
import { sharedNumbers, type Board } from "./board.js";
import type { PrintJob } from "./job.js";

/*
 * Where frames cannot be divided into lanes, they form chunks. The first thread to reach a chunk claims it, and
 * chunks are written in order. A thread dissects and prints its own chunks in full, and does only as much of the
 * others as leaves state behind. So all hold the same state as one thread would, and the output is the same.
 * The threads agree through these shared numbers.
 */
const NEXT_UNCLAIMED = 0;
const NEXT_TO_WRITE = 1;
const HAS_WRITTEN = 2;
const SHARED_NUMBERS = 3;

const CHUNK_FRAMES = 512;
/** A thread that holds more text than this waits for its turn. */
const MOST_HELD_BYTES = 2 ** 23;

export function sharedTurns(): Int32Array {
  return sharedNumbers(SHARED_NUMBERS);
}

/** One thread's part while the threads take turns. */
export class Turns implements FrameConsumer {
  readonly reader: FrameReader;
  private readonly shared: Int32Array;
  private readonly output: OutputFile;
  /** The frames up to this one are out already. */
  private readonly after: number;
  private out = new TextBuffer();
  /** The chunk that the current frame is in, and whether it is this thread's. */
  private chunk = -1;
  private isOwn = false;
  private readonly finished: { chunk: number; out: TextBuffer }[] = [];
  private readonly spare: TextBuffer[] = [];
  private heldBytes = 0;

  constructor(
    specs: SpecSet,
    private readonly printer: Printer,
    { dissecting, turns, output }: PrintJob,
    private readonly board: Board,
  ) {
    this.shared = turns;
    this.output = new OutputFile(output.descriptor, output.name);
    this.after = board.turnsAfter ?? 0;
    this.reader = new FrameReader(specs, dissecting, printer.demand, {
      watches: (number) => this.owns(number),
    });
  }

  /** Says that text has gone out before the turns. */
  static follow(turns: Int32Array): void {
    Atomics.store(turns, HAS_WRITTEN, 1);
  }

  take(frame: Frame): void {
    if (this.owns(frame.number) && this.reader.matches(frame)) this.printer.print(this.out, frame);
  }

  /** Returns once every claimed chunk is out. */
  end(): void {
    this.finishChunk();
    this.writeFinished(true);
    this.waitFor(Atomics.load(this.shared, NEXT_UNCLAIMED));
  }

  /** Whether this thread prints the frame of this number. */
  private owns(number: number): boolean {
    if (number <= this.after) return false;
    const chunk = Math.floor((number - this.after - 1) / CHUNK_FRAMES);
    if (chunk !== this.chunk) {
      this.finishChunk();
      this.writeFinished(this.heldBytes > MOST_HELD_BYTES);
      this.chunk = chunk;
      this.isOwn = Atomics.compareExchange(this.shared, NEXT_UNCLAIMED, chunk, chunk + 1) === chunk;
    } else if (this.out.length > MOST_HELD_BYTES) {
      this.writeFinished(true);
      this.waitFor(chunk);
      this.write(this.out);
    } else if (this.finished.length > 0) this.writeFinished(false);
    return this.isOwn;
  }

  private finishChunk(): void {
    if (!this.isOwn) return;
    this.isOwn = false;
    this.finished.push({ chunk: this.chunk, out: this.out });
    this.heldBytes += this.out.length;
    this.out = this.spare.pop() ?? new TextBuffer();
  }

  private writeFinished(waits: boolean): void {
    const { shared, finished } = this;
    while (finished.length > 0 && (waits || Atomics.load(shared, NEXT_TO_WRITE) === finished[0].chunk)) {
      const [{ chunk, out }] = finished.splice(0, 1);
      this.waitFor(chunk);
      this.heldBytes -= out.length;
      this.write(out);
      this.spare.push(out);
      Atomics.store(shared, NEXT_TO_WRITE, chunk + 1);
      this.board.signal();
    }
  }

  private waitFor(chunk: number): void {
    this.board.until(() => Atomics.load(this.shared, NEXT_TO_WRITE) >= chunk);
  }

  private write(out: TextBuffer): void {
    if (out.length === 0) return;
    const isFirst = Atomics.exchange(this.shared, HAS_WRITTEN, 1) === 0;
    this.output.write(out.data.subarray(isFirst ? this.printer.separatorLength : 0, out.length));
    out.length = 0;
  }
}
