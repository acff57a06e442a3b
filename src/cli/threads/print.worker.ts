import { parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { createPrinter } from "../../api/printer.js";
import { loadSpecSet } from "../../node/load-specs.js";
import { Crossing } from "../../runtime/shards/share.js";
import { readCaptures, type FrameConsumer } from "../dissect/read-captures.js";
import { reportError } from "../run-command.js";
import { Abandoned, Board, Recalled } from "./board.js";
import { captureOf, type PrintJob } from "./job.js";
import { LanePrinting } from "./lane-printing.js";
import { Turns } from "./turns.js";

/** The main thread meets the same faults of the capture, and the same logs of specs. It also ends this thread. */
async function print(job: PrintJob, board: Board): Promise<void> {
  const specs = await loadSpecSet(job.specPaths, { ...job.loading, log: () => undefined });
  const printer = createPrinter(specs, job.printing);
  const plan = { count: job.count, showsProgress: false, isQuiet: true };
  const read = (consumer: FrameConsumer): Promise<boolean> =>
    readCaptures([captureOf(job, specs)], plan, () => consumer);
  const attend = (): void => {
    if (board.turnsAfter !== undefined) throw new Recalled();
  };
  try {
    attend();
    await read(new LanePrinting(specs, printer, job, board, { attend, receive: receiveMessageOnPort }));
  } catch (error) {
    if (error instanceof Crossing) board.cross(error.kind);
    else if (!(error instanceof Recalled)) throw error;
  }
  board.until(() => board.turnsAfter !== undefined);
  await read(new Turns(specs, printer, job, board));
}

const job = workerData as PrintJob;
const board = new Board(job.board);
print(job, board).catch((error: unknown) => {
  if (error instanceof Abandoned) return;
  parentPort?.postMessage(reportError(error));
  board.abandon();
});
