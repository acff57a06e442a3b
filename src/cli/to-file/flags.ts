import { UsageError } from "../../api/errors.js";
import { PRINT_FORMATS, type PrintOptions } from "../../api/printer.js";
import type { TimeUnit } from "../../output/parquet/cell-types.js";
import type { Options } from "../command.js";
import { printOptionsOf, type PRINT_FLAGS } from "../dissect/flags.js";

/** For the commands that can write files. They replace the `-T` of `PRINT_FLAGS`. */
export const PARQUET_FLAGS = {
  format: {
    short: "T",
    choices: [...PRINT_FORMATS, "parquet"],
    help: "the form of the output (default: text)",
  },
  "parquet-time": {
    choices: ["ns", "us"],
    help: "the unit of Parquet's timestamps; Spark needs us (default: ns)",
  },
} as const;

type FilePrintFlags = Omit<typeof PRINT_FLAGS, "format"> & typeof PARQUET_FLAGS;

/** Undefined unless the output is Parquet. */
export function parquetTimeOf({
  format,
  "parquet-time": unit,
}: Options<typeof PARQUET_FLAGS>): TimeUnit | undefined {
  if (format === "parquet") return unit ?? "ns";
  if (unit !== undefined) throw new UsageError("--parquet-time needs -T parquet");
  return undefined;
}

/** Parquet has the options of `-T fields`. */
export function filePrintOptionsOf(options: Options<FilePrintFlags>): PrintOptions {
  if (options.format === "parquet" && options.field.length === 0)
    throw new UsageError("-T parquet needs its columns", "name each with -e");
  const format = options.format === "parquet" ? "fields" : options.format;
  return { ...(printOptionsOf({ ...options, format, quiet: false }) as PrintOptions), colour: false };
}
