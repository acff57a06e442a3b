import { once } from "node:events";
import { statSync } from "node:fs";
import type * as Threads from "node:worker_threads";
import { FrameReader } from "../../api/frame-reader.js";
import { createPrinter, type Printer, type PrintOptions } from "../../api/printer.js";
import type { SpecSet } from "../../api/spec-set.js";
import { installedFile } from "../../node/installation.js";
import { log } from "../../node/log.js";
import type { OutputFile } from "../../node/output-file.js";
import { Crossing, CROSSINGS, type CrossingKind } from "../../runtime/shards/share.js";
import { EXIT_DONE, EXIT_TROUBLE } from "../command.js";
import { tuneWorkers } from "../dissect/engine-tuning.js";
import { dissectOptionsOf, type OutputOptions } from "../dissect/flags.js";
import { countOf } from "../dissect/pipeline.js";
import { readCaptures, type FrameConsumer } from "../dissect/read-captures.js";
import { loadOptionsOf } from "../spec-flags.js";
import { Abandoned, Board } from "./board.js";
import { captureOf, type PrintJob } from "./job.js";
import { LanePrinting } from "./lane-printing.js";
import { Merger } from "./merger.js";
import { ringMemory } from "./text-ring.js";
import { sharedTurns, Turns } from "./turns.js";

/** Prints one file with this thread and `count - 1` others. Returns the exit code. */
export async function printInThreads(
  specs: SpecSet,
  path: string,
  options: OutputOptions,
  flagged: PrintOptions,
  count: number,
  openOutput: () => OutputFile,
): Promise<number> {
  const dissecting = dissectOptionsOf(options);
  // Made before any output, so that a wrong filter or rule leaves none.
  new FrameReader(specs, dissecting, createPrinter(specs, flagged).demand);
  const output = openOutput();
  const printing = { ...flagged, colour: flagged.colour && output.isTerminal };
  const threads = await import("node:worker_threads");
  const board = new Board();
  const common = {
    path,
    size: statSync(path).size,
    output: { descriptor: output.descriptor, name: output.name },
    specPaths: options.spec,
    loading: loadOptionsOf(options),
    dissecting,
    printing,
    count: countOf(options),
    board: board.shared,
    turns: sharedTurns(),
  };
  const jobs = portsAmong(count, threads).map((ports, lane) => ({
    ...common,
    lane,
    ports,
    ring: ringMemory(),
  }));
  const lead = new Lead(specs, createPrinter(specs, printing), jobs, board, output, threads);
  try {
    return (await lead.print()) ? EXIT_DONE : EXIT_TROUBLE;
  } catch (error) {
    if (error instanceof Abandoned) return await lead.failure;
    throw error;
  } finally {
    void lead.dismissWorkers();
  }
}

function portsAmong(count: number, { MessageChannel }: typeof Threads): Threads.MessagePort[][] {
  const ports = Array.from({ length: count }, (): Threads.MessagePort[] => []);
  for (let one = 0; one < count; one++) {
    for (let other = 0; other < one; other++) {
      const { port1, port2 } = new MessageChannel();
      ports[one].push(port1);
      ports[other].push(port2);
    }
  }
  return ports;
}

/** The main thread's part: it has a lane like any other, writes the text of all, and reports. */
class Lead {
  /** The exit code of a worker that abandons the run. */
  failure = Promise.resolve(EXIT_TROUBLE);
  private readonly job: PrintJob;
  private readonly merger: Merger;
  private workers: Threads.Worker[] = [];

  constructor(
    private readonly specs: SpecSet,
    private readonly printer: Printer,
    private readonly jobs: readonly PrintJob[],
    private readonly board: Board,
    private readonly output: OutputFile,
    private readonly threads: typeof Threads,
  ) {
    this.job = jobs[0];
    const rings = jobs.map(({ ring }) => ring);
    this.merger = new Merger(rings, board, output, printer.separatorLength);
  }

  /** Says whether the capture could be read to its end. */
  async print(): Promise<boolean> {
    this.output.write(this.printer.head);
    this.startWorkers();
    const allRead = (await this.printLane()) ?? (await this.read(this.turns()));
    this.output.write(this.printer.tail);
    return allRead;
  }

  async dismissWorkers(): Promise<void> {
    await Promise.all(this.workers.splice(0).map((worker) => worker.terminate()));
  }

  private startWorkers(): void {
    const file = installedFile("dist/lib/print.worker.js");
    const resourceLimits = tuneWorkers();
    this.workers = this.jobs
      .slice(1)
      .map(
        (job) =>
          new this.threads.Worker(file, { resourceLimits, workerData: job, transferList: [...job.ports] }),
      );
    const messages = this.workers.map((worker) => once(worker, "message"));
    this.failure = Promise.race(messages).then(([code]) => code as number);
  }

  /** Undefined if the threads have to go on in another way. */
  private async printLane(): Promise<boolean | undefined> {
    const { board, merger } = this;
    const attend = (): void => {
      merger.drain();
      if (board.crossing !== undefined && !merger.isInFrame) throw new Crossing(board.crossing);
    };
    const thread = { attend, receive: this.threads.receiveMessageOnPort };
    try {
      const lane = new LanePrinting(this.specs, this.printer, this.job, board, thread);
      const end = async (): Promise<void> => {
        await lane.end();
        lane.outlet.waitUntil(() => merger.isComplete);
        lane.reader.dissector.gather();
      };
      return await this.read({ reader: lane.reader, take: (frame) => lane.take(frame), end });
    } catch (error) {
      if (!(error instanceof Crossing)) throw error;
      board.until(() => (merger.isInFrame && merger.drain(), !merger.isInFrame));
      await this.leaveLanes(error.kind);
      return undefined;
    }
  }

  private turns(): FrameConsumer {
    return new Turns(this.specs, this.printer, this.job, this.board);
  }

  private async leaveLanes(kind: CrossingKind): Promise<void> {
    const { written, hasWritten } = this.merger;
    const isUsers = kind === "state" && this.specs.modules.length > 0;
    // In turns, every thread would hold all streams.
    const isAlone = isUsers || kind === "bytes";
    const change = isAlone ? "running on one thread" : "every thread follows every frame";
    log(isUsers ? "warn" : "info", `${change}, because ${CROSSINGS[kind]}`);
    if (isAlone) await this.dismissWorkers();
    if (hasWritten) Turns.follow(this.job.turns);
    this.board.startTurns(written);
  }

  private read(consumer: FrameConsumer): Promise<boolean> {
    const plan = { count: this.job.count, showsProgress: !this.output.isTerminal };
    return readCaptures([captureOf(this.job, this.specs)], plan, () => consumer);
  }
}
