import { FrameReader } from "../../api/frame-reader.js";
import { createPrinter, type Printer } from "../../api/printer.js";
import type { SpecSet } from "../../api/spec-set.js";
import type { FrameBatch } from "../../capture/batch.js";
import type { Capture } from "../../capture/capture.js";
import { CaptureFile, type Ring } from "../../node/capture-file.js";
import { stderr, stdout, type OutputFile } from "../../node/output-file.js";
import { escapeControls } from "../../output/escape.js";
import { TextBuffer } from "../../output/text-buffer.js";
import type { Demand } from "../../runtime/demand.js";
import type { Frame } from "../../runtime/frame.js";
import { parseCount } from "../arguments.js";
import { EXIT_DONE, EXIT_FINDINGS, EXIT_TROUBLE } from "../command.js";
import { dissectOptionsOf, printOptionsOf, type OutputOptions, type ReadingOptions } from "./flags.js";
import { readCaptures, type FrameConsumer } from "./read-captures.js";
import type { SpecWatch } from "./watch.js";

const FLUSH_BYTES = 2 ** 18;

export interface PipelineSetup {
  /** Frames come as they happen. */
  readonly live?: boolean;
  /** Paths that `-w` must not overwrite. */
  readonly inputs?: readonly string[];
  readonly ring?: Ring;
  /** Where frames are printed; by default standard output. */
  readonly output?: Pick<OutputFile, "write" | "line" | "isTerminal">;
  /** Takes the frames in place of the printer that the flags choose. */
  readonly printer?: Printer;
  /** Gives new specs between two batches of live frames. */
  readonly watch?: SpecWatch;
}

export function countOf({ count }: ReadingOptions): number {
  return count === undefined ? Infinity : parseCount("-c", count);
}

/** Filters, prints, writes and judges the frames of captures as the flags say. Returns the exit code. */
export async function runPipeline(
  specs: SpecSet,
  captures: readonly Capture[],
  options: OutputOptions,
  setup: PipelineSetup = {},
): Promise<number> {
  const { output = stdout, live, inputs, ring } = setup;
  const flagged = printOptionsOf(options);
  const printing = flagged && { ...flagged, colour: flagged.colour && output.isTerminal };
  const dissecting = dissectOptionsOf(options);
  const count = countOf(options);
  const failOn = options["fail-on"];
  const format = setup.printer ?? (printing && createPrinter(specs, printing));
  const demandOf = (printer: Printer | undefined): Demand => ({
    ...(printer?.demand ?? { fields: [] }),
    ...(failOn && { diagnostics: true }),
  });
  const demand = demandOf(format);
  // Made before any output, so that a wrong filter or rule leaves none.
  let unused: FrameReader | undefined = new FrameReader(specs, dissecting, demand);
  const file =
    options.write === undefined
      ? undefined
      : new CaptureFile(options.write, { format: options["file-format"], inputs, ring });
  const out = new TextBuffer(FLUSH_BYTES * 2);
  let skipped = format?.separatorLength ?? 0;
  let failures = 0;
  let firstFailure = "";

  const flush = (): void => {
    const { length } = out;
    if (length === 0) return;
    out.length = 0;
    output.write(out.data.subarray(skipped, length));
    skipped = 0;
  };
  const judge = (frame: Frame, capture: Capture): void => {
    const found = frame.diagnostics.find(({ level }) => level === "error" || level === failOn);
    if (found && failures++ === 0)
      firstFailure = `${capture.name}: frame ${frame.number}: ${found.kind}: ${found.path}: ${found.message}`;
  };
  const consumerOf = (capture: Capture): FrameConsumer => {
    const reader = unused ?? new FrameReader(specs, dissecting, demand);
    unused = undefined;
    const isNamed = printing !== undefined && captures.length > 1;
    let printer = isNamed ? createPrinter(specs, { ...printing, file: capture.name }) : format;
    if (isNamed && printing.format === "text") output.line(`==> ${escapeControls(capture.name)} <==`);
    setup.watch?.listen((next) => {
      const nextPrinter = printing && createPrinter(next, printing);
      reader.switchTo(new FrameReader(next, dissecting, demandOf(nextPrinter)));
      printer = nextPrinter;
      stderr.line(`wirelens: the new specs apply from frame ${reader.dissector.place.number + 1}`);
    });
    return {
      reader,
      take(frame) {
        if (!reader.matches(frame)) return file?.pass(frame.batch as FrameBatch, frame.index);
        file?.add(frame.batch as FrameBatch, frame.index);
        printer?.print(out, frame);
        if (failOn !== undefined) judge(frame, capture);
        if (out.length >= FLUSH_BYTES) flush();
      },
      flush() {
        if (live) file?.flush();
        flush();
      },
    };
  };

  let allRead: boolean;
  try {
    if (format?.head) output.write(format.head);
    allRead = await readCaptures(
      captures,
      { count, live, showsProgress: !printing || !output.isTerminal },
      consumerOf,
    );
    if (format?.tail) output.write(format.tail);
  } finally {
    file?.close();
    await setup.watch?.close();
  }
  if (failures > 0) {
    stderr.line(
      escapeControls(
        `wirelens: --fail-on ${failOn}: ${failures} ${failures > 1 ? "frames fail" : "frame fails"}, first ${firstFailure}`,
      ),
    );
  }
  return !allRead ? EXIT_TROUBLE : failures > 0 ? EXIT_FINDINGS : EXIT_DONE;
}
