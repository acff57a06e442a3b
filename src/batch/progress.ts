import { stderr } from "../node/output-file.js";
import { escapeControls } from "../output/escape.js";
import { formatBar, formatBytes, formatCount } from "../output/quantities.js";
import type { Job } from "./job.js";

const REDRAW_MILLISECONDS = 200;
const CLEAR_LINE = "\r\x1b[K";

/** A line on a terminal's stderr. Its estimate goes by input bytes, since captures differ much in size. */
export class BatchProgress {
  private readonly started = Date.now();
  private readonly totalBytes: number;
  private readonly timer: NodeJS.Timeout | undefined;
  private readonly running = new Map<Job, number>();
  private endedBytes = 0;
  private endedJobs = 0;

  constructor(private readonly jobs: readonly Job[]) {
    this.totalBytes = jobs.reduce((sum, { bytes }) => sum + bytes, 0);
    if (stderr.isTerminal && process.env.TERM !== "dumb")
      this.timer = setInterval(() => this.draw(), REDRAW_MILLISECONDS).unref();
  }

  advance(job: Job, bytesRead: number): void {
    this.running.set(job, Math.min(bytesRead, job.bytes));
  }

  end(job: Job): void {
    this.running.delete(job);
    this.endedBytes += job.bytes;
    this.endedJobs++;
  }

  /** Prints a message above the line, on a terminal or not. */
  say(message: string): void {
    stderr.line(`${this.timer ? CLEAR_LINE : ""}wirelens: ${escapeControls(message)}`);
  }

  close(): void {
    clearInterval(this.timer);
    if (this.timer) stderr.write(CLEAR_LINE);
  }

  private draw(): void {
    const bytes = [...this.running.values()].reduce((sum, each) => sum + each, this.endedBytes);
    const share = bytes / Math.max(this.totalBytes, 1);
    const seconds = (Date.now() - this.started) / 1000;
    const parts = [
      `▕${formatBar(share, 24)}▏ ${Math.floor(share * 100)}%`,
      `${formatCount(this.endedJobs)}/${formatCount(this.jobs.length)} jobs`,
    ];
    if (bytes > 0)
      parts.push(`${formatBytes(bytes / seconds)}/s`, `${roughly((seconds * (1 - share)) / share)} left`);
    stderr.write(CLEAR_LINE + parts.join("  ").slice(0, (process.stderr.columns || 80) - 1));
  }
}

function roughly(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}
