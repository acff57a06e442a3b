import { formatCount, formatDuration } from "../quantities.js";
import type { Column } from "../table.js";
import { barColumn, type Tally } from "./tally.js";

const FIGURES = ["min", "p50", "p90", "p99", "max", "mean"] as const;

/** In seconds. Percentiles are by nearest rank. */
export type LatencyRow = { operation: string; count: number } & Record<(typeof FIGURES)[number], number>;

const NANOSECONDS = 1e9;

/** The time from request to response, for each operation that specs pair. */
export class LatencyTally implements Tally<LatencyRow> {
  readonly title = "Latency";
  private readonly byOperation = new Map<string, number[]>();
  /** Pairs of the frame being dissected, which count only if it passes the filter. */
  private pending: [operation: string, latency: number][] = [];

  readonly onPaired = (operation: string, latency: number): void =>
    void this.pending.push([operation, latency]);

  add(): void {
    for (const [operation, latency] of this.pending) {
      if (!this.byOperation.get(operation)?.push(latency)) this.byOperation.set(operation, [latency]);
    }
    this.skip();
  }

  skip(): void {
    if (this.pending.length > 0) this.pending = [];
  }

  rows(): LatencyRow[] {
    const rows = [...this.byOperation].map(([operation, latencies]) => {
      const sorted = Float64Array.from(latencies).sort();
      const count = sorted.length;
      const at = (percent: number): number =>
        sorted[Math.max(0, Math.ceil((percent * count) / 100) - 1)] / NANOSECONDS;
      const mean = Math.round(sorted.reduce((sum, each) => sum + each, 0) / count) / NANOSECONDS;
      return { operation, count, min: at(0), p50: at(50), p90: at(90), p99: at(99), max: at(100), mean };
    });
    return rows.sort((a, b) => b.count - a.count);
  }

  columns(rows: readonly LatencyRow[]): Column<LatencyRow>[] {
    return [
      { heading: "Operation", cell: ({ operation }) => operation },
      { heading: "Count", cell: ({ count }) => formatCount(count), right: true },
      ...FIGURES.map((figure) => ({
        heading: figure,
        cell: (row: LatencyRow) => formatDuration(row[figure]),
        right: true,
      })),
      barColumn(rows, ({ p50 }) => p50),
    ];
  }
}
