import type { Frame } from "../../runtime/frame.js";
import { formatBar } from "../quantities.js";
import type { Column } from "../table.js";

const BAR_WIDTH = 20;

/** One kind of statistics. */
export interface Tally<Row = unknown> {
  readonly title: string;
  add(frame: Frame): void;
  /** Plain data, in the order of the table. */
  rows(): Row[];
  columns(rows: readonly Row[]): Column<Row>[];
}

export function barColumn<Row>(rows: readonly Row[], size: (row: Row) => number): Column<Row> {
  const largest = rows.reduce((most, row) => Math.max(most, size(row)), 0);
  return { heading: "", cell: (row) => formatBar(size(row) / largest, BAR_WIDTH) };
}
