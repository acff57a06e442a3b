import type { receiveMessageOnPort } from "node:worker_threads";
import { FrameReader } from "../../api/frame-reader.js";
import type { Printer } from "../../api/printer.js";
import type { SpecSet } from "../../api/spec-set.js";
import type { Frame } from "../../runtime/frame.js";
import { Lanes } from "../../runtime/shards/lanes.js";
import type { Letter, Post } from "../../runtime/shards/mail.js";
import { Shard, type Seat } from "../../runtime/shards/shard.js";
import { readCaptures, type FrameConsumer } from "../dissect/read-captures.js";
import type { Board } from "./board.js";
import { captureOf, type PrintJob } from "./job.js";
import { Outlet } from "./outlet.js";
import { ALL_FRAMES } from "./text-ring.js";

/** One thread's part while the frames are divided into lanes. */
export class LanePrinting implements FrameConsumer, Post {
  readonly reader: FrameReader<Shard>;
  readonly outlet: Outlet;

  constructor(
    private readonly specs: SpecSet,
    private readonly printer: Printer,
    private readonly job: PrintJob,
    private readonly board: Board,
    private readonly thread: { attend: () => void; receive: typeof receiveMessageOnPort },
  ) {
    this.outlet = new Outlet(job.ring, board, thread.attend);
    this.reader = this.readerOn({ lanes: new Lanes(job.ports.length + 1), lane: job.lane, post: this });
  }

  take(frame: Frame): void {
    const { reader } = this;
    if (!reader.dissector.owns) this.outlet.passed(frame.number);
    else if (reader.dissector.repeat === null) this.print(reader, frame);
  }

  async end(): Promise<void> {
    const shard = this.reader.dissector;
    shard.leave();
    if (shard.repeat) await this.printLastFrame(shard.repeat, shard.place.number);
    this.outlet.passed(ALL_FRAMES);
    this.outlet.flush();
  }

  send(letter: Letter): void {
    for (const port of this.job.ports) port.postMessage(letter);
    this.board.signal();
  }

  receive(): Letter {
    let letter: Letter | undefined;
    this.outlet.waitUntil(() =>
      this.job.ports.some((port) => (letter = this.thread.receive(port)?.message as Letter | undefined)),
    );
    return letter as Letter;
  }

  private print(reader: FrameReader<Shard>, frame: Frame): void {
    if (reader.matches(frame)) this.printer.print(this.outlet.out, frame);
    reader.dissector.check();
    this.outlet.printed(frame.number);
  }

  /** Reads the capture again, for the conversations whose last messages join that frame. */
  private async printLastFrame(seat: Seat, last: number): Promise<void> {
    const reader = this.readerOn(seat);
    const take = (frame: Frame): void => void (frame.number === last && this.print(reader, frame));
    const plan = { count: last, showsProgress: false, isQuiet: true };
    await readCaptures([captureOf(this.job, this.specs)], plan, () => ({
      reader,
      take,
      flush: this.thread.attend,
    }));
  }

  private readerOn(seat: Seat): FrameReader<Shard> {
    const { specs, job, printer } = this;
    return new FrameReader(
      specs,
      job.dissecting,
      printer.demand,
      {},
      (program, options) => new Shard(program, options, seat),
    );
  }
}
