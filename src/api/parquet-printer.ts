import { derivedColumn } from "../output/field-columns.js";
import type { TimeUnit } from "../output/parquet/cell-types.js";
import { PrintedColumn, TypedColumn, type ParquetColumn } from "../output/parquet/columns.js";
import { ParquetTable } from "../output/parquet/table.js";
import type { Printer, PrintOptions } from "./printer.js";
import type { SpecSet } from "./spec-set.js";

export interface ParquetPrinter extends Printer {
  /** Ends the file, and returns warnings. */
  finish(): string[];
}

/** The columns of `-T fields` as Parquet. It prints no text: its bytes go to `write`. */
export function createParquetPrinter(
  specs: SpecSet,
  { fields: names, rows, time }: PrintOptions,
  timeUnit: TimeUnit,
  write: (bytes: Uint8Array) => void,
): ParquetPrinter {
  const { program } = specs;
  const columns = [...new Set(names)].map((name): ParquetColumn => {
    const printed = name.startsWith("_ws.col.") && derivedColumn(name, program, time, undefined);
    if (printed) return new PrintedColumn(name, printed);
    const field = specs.handle(name === "frame.time" ? "frame.time_epoch" : name);
    return new TypedColumn(name, field, program, rows.occurrence, timeUnit);
  });
  const fields = columns.flatMap(({ field }) => field ?? []);
  const table = new ParquetTable(columns, write);
  return {
    head: "",
    tail: "",
    separatorLength: 0,
    demand:
      fields.length === columns.length
        ? { fields }
        : { diagnostics: fields.some(({ demand }) => demand === "diagnostics") },
    print: (_out, frame) => table.add(frame),
    finish: () => table.finish(),
  };
}
