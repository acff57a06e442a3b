import { UsageError } from "../../api/errors.js";
import { log, setLogLevel, type LogLevel } from "../../node/log.js";
import { stderr } from "../../node/output-file.js";
import { escapeControls } from "../../output/escape.js";
import type { Options } from "../command.js";
import { printOptionsOf, type OutputOptions } from "../dissect/flags.js";
import { openFiles } from "../dissect/open-files.js";
import { runPipeline } from "../dissect/pipeline.js";
import { reportError } from "../run-command.js";
import { loadFlaggedSpecSet } from "../spec-flags.js";
import { printInThreads } from "../threads/print-in-threads.js";
import { threadCount } from "../threads/thread-count.js";
import { DeferredOutput } from "./deferred-output.js";
import { filePrintOptionsOf, parquetTimeOf, type PARQUET_FLAGS } from "./flags.js";

const TSHARK_PREFERENCE = /^[a-z]\w*(\.[a-z]\w*)+:/;

type FileOptions = Omit<OutputOptions, "format"> &
  Options<typeof PARQUET_FLAGS> & {
    readonly output: string | undefined;
    readonly follow: string | undefined;
    readonly tail: boolean;
    readonly threads: string | undefined;
    readonly "log-level"?: LogLevel;
  };

/**
 * `dissect -o FILE`. The bin's bundle leaves this module out and shares no classes or state with it,
 * so it starts from the flags and reports its own errors.
 */
export function dissectToFile(paths: readonly string[], options: FileOptions): Promise<number> {
  if (options["log-level"]) setLogLevel(options["log-level"]);
  return writeOutput(paths, options).catch(reportError);
}

async function writeOutput(paths: readonly string[], options: FileOptions): Promise<number> {
  const { format, tail } = options;
  const timeUnit = parquetTimeOf(options) ?? "ns";
  if (options.output === undefined) throw new UsageError("-T parquet needs a file", "name it with -o");
  if (TSHARK_PREFERENCE.test(options.output))
    throw new UsageError(
      `-o names the output file, and "${options.output}" looks like a preference of tshark`,
      "see --tls-keylog and --verify-checksums, or put ./ before the name",
    );
  if (options.follow !== undefined)
    throw new UsageError("--follow prints to standard output, and takes no -o");
  if (options.output === options.write) throw new UsageError("-o and -w name the same file");
  const output = new DeferredOutput(options.output, paths);
  const specs = await loadFlaggedSpecSet(options);
  const captures = openFiles(paths, specs, tail);
  const setup = { live: tail, inputs: paths, output };
  if (format !== "parquet") {
    const asText = { ...options, format };
    const printing = printOptionsOf(asText);
    const threads = await threadCount(specs, paths, asText, printing);
    const code = await (printing && threads > 1
      ? printInThreads(specs, paths[0], asText, printing, threads, () => output.open())
      : runPipeline(specs, captures, asText, setup));
    output.close();
    return code;
  }
  if (output.isTerminal) throw new UsageError("Parquet is not for a terminal", "name a file with -o");
  if (Number(options.threads) > 1)
    log("warn", "running on one thread, because a Parquet file has one writer");
  const { createParquetPrinter } = await import("../../api/parquet-printer.js");
  const printing = filePrintOptionsOf({ ...options, write: undefined } as FileOptions);
  const printer = createParquetPrinter(specs, printing, timeUnit, (bytes) => output.write(bytes));
  const code = await runPipeline(
    specs,
    captures,
    { ...options, format: "fields", quiet: true },
    { ...setup, printer },
  );
  for (const warning of printer.finish()) stderr.line(escapeControls(`wirelens: warning: ${warning}`));
  output.close();
  return code;
}
