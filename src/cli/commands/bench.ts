import { FrameReader } from "../../api/frame-reader.js";
import { createPrinter } from "../../api/printer.js";
import type { FrameBatch } from "../../capture/batch.js";
import type { Capture } from "../../capture/capture.js";
import { FramePacker } from "../../capture/from-frames.js";
import { installedFile } from "../../node/installation.js";
import { openCapture } from "../../node/open-capture.js";
import { stdout } from "../../node/output-file.js";
import { toJson } from "../../output/escape.js";
import { formatBar, formatBytes, formatCount } from "../../output/quantities.js";
import { formatTable } from "../../output/table.js";
import { UsageError } from "../../api/errors.js";
import { defineCommand, EXIT_DONE } from "../command.js";
import { dissectOptionsOf, printOptionsOf, PRINT_FLAGS, READING_FLAGS } from "../dissect/flags.js";
import { FILE_FLAGS, openFiles } from "../dissect/open-files.js";
import { countOf } from "../dissect/pipeline.js";
import { measureThroughput, type Throughput } from "../throughput.js";
import { loadFlaggedSpecs } from "../spec-flags.js";

/** Frames are held in memory so that the disk is not measured; this much of them is enough. */
const MOST_BYTES = 2 ** 27;
const LISTED_COSTS = 15;

export const command = defineCommand({
  usage: "[FILE…]",
  description:
    "Measure how fast captures are dissected, and what each protocol costs. Without a file it takes the demo capture.\nWith -T, -e, -V or -P, formatting that output is measured too.",
  flags: {
    seconds: { value: "S", help: "how long to measure (default: 2)" },
    json: { help: "print the figures as JSON" },
    ...PRINT_FLAGS,
    ...FILE_FLAGS,
    ...READING_FLAGS,
  },
  examples: [
    "bench capture.pcapng",
    "bench capture.pcapng --spec my.opn --json",
    "bench capture.pcapng -e ip.src -e tcp.dstport",
  ],

  async run(options, operands) {
    const seconds = Number(options.seconds ?? 2);
    if (!(seconds > 0)) throw new UsageError(`--seconds takes a positive number, not "${options.seconds}"`);
    const specs = await loadFlaggedSpecs(options);
    const paths = [...options.read, ...operands];
    const captures =
      paths.length > 0 ? openFiles(paths, specs) : [openCapture(installedFile("captures/demo.pcapng"))];
    const batch = await load(captures, countOf(options));
    const printing = printOptionsOf(options, false);
    const printer = printing && createPrinter(specs, printing);
    const reader = new FrameReader(
      specs,
      dissectOptionsOf(options),
      printer?.demand ?? { diagnostics: true },
    );
    const figures = measureThroughput(batch, reader, printer, seconds);
    stdout.line(options.json ? toJson(figures, 2) : describe(figures));
    return EXIT_DONE;
  },
});

async function load(captures: readonly Capture[], count: number): Promise<FrameBatch> {
  const packer = new FramePacker();
  for (const capture of captures) {
    for await (const frame of capture) {
      packer.add(frame);
      if (packer.batch.count >= count || packer.bytes >= MOST_BYTES) return packer.batch;
    }
  }
  if (packer.batch.count === 0) throw new UsageError("there are no frames to measure");
  return packer.batch;
}

function describe(figures: Throughput): string {
  const percent = ({ share }: { share: number }): string => `${(share * 100).toFixed(1)}%`;
  const protocols = formatTable(
    [
      { heading: "Protocol", cell: ({ protocol }) => protocol },
      {
        heading: "ns a packet",
        cell: ({ share }) => formatCount(share * figures.nanosecondsPerPacket),
        right: true,
      },
      { heading: "Share", cell: percent, right: true },
      { heading: "", cell: ({ share }) => formatBar(share / figures.protocols[0].share, 20) },
    ],
    figures.protocols.slice(0, LISTED_COSTS),
  );
  const parts = formatTable(
    [
      { heading: "Spec", cell: ({ spec }) => spec ?? "" },
      { heading: "Work", cell: ({ work }) => work },
      { heading: "Calls", cell: ({ calls }) => formatCount(calls), right: true },
      { heading: "ns each", cell: ({ nanosecondsEach }) => formatCount(nanosecondsEach), right: true },
      { heading: "Share", cell: percent, right: true },
    ],
    figures.parts.slice(0, LISTED_COSTS),
  );
  return [
    `${formatCount(figures.frames)} frames, ${formatBytes(figures.bytes)}; the median of ${figures.passes} passes, spread ${Math.round(figures.spread * 100)}%`,
    `${formatCount(figures.packetsPerSecond)} packets/s, ${figures.megabytesPerSecond} MB/s`,
    `${formatCount(figures.nanosecondsPerPacket)} ns and ${formatBytes(figures.allocatedBytesPerPacket)} allocated a packet`,
    "",
    protocols,
    "",
    parts,
  ].join("\n");
}
