import { UsageError } from "../../api/errors.js";
import { PRINT_FORMATS, type PrintOptions } from "../../api/printer.js";
import type { Options } from "../command.js";
import { printOptionsOf, type PRINT_FLAGS } from "../dissect/flags.js";

/** `-T`, for the commands that can write files. */
export const FILE_FORMAT_FLAG = {
  short: "T",
  choices: [...PRINT_FORMATS, "parquet"],
  help: "the form of the output (default: text)",
} as const;

type FilePrintFlags = Omit<typeof PRINT_FLAGS, "format"> & { format: typeof FILE_FORMAT_FLAG };

/** Parquet has the options of `-T fields`. */
export function filePrintOptionsOf(options: Options<FilePrintFlags>): PrintOptions {
  if (options.format === "parquet" && options.field.length === 0)
    throw new UsageError("-T parquet needs its columns", "name each with -e");
  const format = options.format === "parquet" ? "fields" : options.format;
  return { ...(printOptionsOf({ ...options, format, quiet: false }) as PrintOptions), colour: false };
}
