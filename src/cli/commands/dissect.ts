import { UsageError } from "../../api/errors.js";
import { stdout } from "../../node/output-file.js";
import { defineCommand } from "../command.js";
import { OUTPUT_FLAGS, printOptionsOf } from "../dissect/flags.js";
import { follow } from "../dissect/follow.js";
import { FILE_FLAGS, openFiles, pathsOf } from "../dissect/open-files.js";
import { runPipeline } from "../dissect/pipeline.js";
import { dissectWatched } from "../dissect/watch.js";
import { loadFlaggedSpecSet } from "../spec-flags.js";
import { printInThreads } from "../threads/print-in-threads.js";
import { threadCount } from "../threads/thread-count.js";
import { PARQUET_FLAGS, parquetTimeOf } from "../to-file/flags.js";

export const command = defineCommand({
  usage: "FILE…",
  description: "Decode capture files, one after another. The file - is standard input.",
  flags: {
    ...FILE_FLAGS,
    tail: { help: "at the end of the last file, wait for more" },
    watch: { help: "decode again whenever a spec is saved" },
    follow: {
      value: "tcp,N",
      help: "print what was sent in one stream; also udp,N, and tcp,hex,N or tcp,raw,N",
    },
    threads: { value: "N", help: "threads that share the frames (default: up to 8 on a large file)" },
    ...OUTPUT_FLAGS,
    ...PARQUET_FLAGS,
    output: { short: "o", value: "FILE", help: "print to this file; -T parquet needs one" },
  },
  examples: [
    "dissect capture.pcapng",
    "dissect capture.pcapng -V -c 3",
    "dissect capture.pcapng -Y dns -T fields -e ip.src -e dns.qry.name",
    "dissect capture.pcapng --spec my.rflx -d udp.port==9000,My::Packet -T ndjson",
    "dissect capture.pcapng -Y 'tcp.port == 443' -w tls.pcapng",
    "dissect capture.pcapng -T parquet -o dns.parquet -e frame.time_epoch -e dns.qry.name",
  ],

  async run(flags, operands) {
    const paths = pathsOf(flags, operands);
    if (flags.format === "parquet" || parquetTimeOf(flags) || flags.output !== undefined) {
      if (flags.watch)
        throw new UsageError("--watch prints to standard output", "leave out -o and -T parquet");
      return (await import("../to-file/index.js")).dissectToFile(paths, flags);
    }
    const options = { ...flags, format: flags.format };
    if (options.watch) return dissectWatched(paths, options);
    const specs = await loadFlaggedSpecSet(options);
    if (options.follow !== undefined) {
      return follow(specs, openFiles(paths, specs, options.tail), options.follow, options, options.tail);
    }
    const printing = printOptionsOf(options);
    const threads = await threadCount(specs, paths, options, printing);
    if (printing && threads > 1) {
      return printInThreads(specs, paths[0], options, printing, threads, () => stdout);
    }
    return runPipeline(specs, openFiles(paths, specs, options.tail, true), options, {
      live: options.tail,
      inputs: paths,
    });
  },
});
