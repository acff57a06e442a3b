import type { DiagnosticLevel } from "../../model/wire.js";
import type { Frame } from "../../runtime/frame.js";
import { formatCount } from "../quantities.js";
import type { Column } from "../table.js";
import { barColumn, type Tally } from "./tally.js";

export interface DiagnosticRow {
  level: DiagnosticLevel;
  kind: string;
  protocol: string;
  count: number;
  firstFrame: number;
  firstMessage: string;
}

const WORST_FIRST: DiagnosticLevel[] = ["error", "warning", "note"];
const EXAMPLE_WIDTH = 70;

export class DiagnosticTally implements Tally<DiagnosticRow> {
  readonly title = "Diagnostics";
  private readonly byKind = new Map<string, DiagnosticRow>();

  add(frame: Frame): void {
    for (const { level, kind, path, message } of frame.diagnostics) {
      const protocol = path.replace(/[.[].*/s, "");
      const key = `${level} ${kind} ${protocol}`;
      const row = this.byKind.get(key);
      if (row) row.count++;
      else
        this.byKind.set(key, {
          level,
          kind,
          protocol,
          count: 1,
          firstFrame: frame.number,
          firstMessage: message,
        });
    }
  }

  rows(): DiagnosticRow[] {
    return [...this.byKind.values()].sort(
      (a, b) => WORST_FIRST.indexOf(a.level) - WORST_FIRST.indexOf(b.level) || b.count - a.count,
    );
  }

  columns(rows: readonly DiagnosticRow[]): Column<DiagnosticRow>[] {
    return [
      { heading: "Level", cell: ({ level }) => level },
      { heading: "Kind", cell: ({ kind }) => kind },
      { heading: "Protocol", cell: ({ protocol }) => protocol },
      { heading: "Count", cell: ({ count }) => formatCount(count), right: true },
      barColumn(rows, ({ count }) => count),
      {
        heading: "First",
        cell: ({ firstFrame, firstMessage }) =>
          `frame ${firstFrame}: ${firstMessage.slice(0, EXAMPLE_WIDTH)}`,
      },
    ];
  }
}
