import { escapeControls } from "./escape.js";

export interface Column<Row> {
  readonly heading: string;
  cell(row: Row): string;
  readonly right?: boolean;
}

/** Aligned lines, the first of which has the headings. */
export function formatTable<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string {
  const lines = [
    columns.map(({ heading }) => heading),
    ...rows.map((row) => columns.map(({ cell }) => escapeControls(cell(row)))),
  ];
  const widths = columns.map((_, column) =>
    lines.reduce((widest, line) => Math.max(widest, line[column].length), 0),
  );
  const pad = (cell: string, column: number): string =>
    columns[column].right ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return lines.map((line) => line.map(pad).join("  ").trimEnd()).join("\n");
}
