import type { Capture } from "../capture/capture.js";
import { stderr } from "../node/output-file.js";
import { formatBar, formatBytes, formatCount } from "../output/quantities.js";

const QUIET_MILLISECONDS = 500;
const REDRAW_MILLISECONDS = 100;
const CLEAR_LINE = "\r\x1b[K";

/** A line on a terminal's stderr while a long capture is read. */
export class Progress {
  private readonly started = Date.now();
  private nextDraw = this.started + QUIET_MILLISECONDS;
  private shown = false;

  constructor(private readonly capture: Capture) {}

  update(frames: number): void {
    const now = Date.now();
    if (now < this.nextDraw) return;
    this.nextDraw = stderr.isTerminal && process.env.TERM !== "dumb" ? now + REDRAW_MILLISECONDS : Infinity;
    if (this.nextDraw === Infinity) return;
    const { size, bytesRead } = this.capture;
    const seconds = (now - this.started) / 1000;
    const parts = [`${formatCount(frames)} frames`, `${formatBytes(bytesRead / seconds)}/s`];
    if (size) {
      const share = Math.min(1, bytesRead / size);
      parts.unshift(`▕${formatBar(share, 24)}▏ ${Math.floor(share * 100)}%`);
      parts.push(`${Math.ceil((seconds * (1 - share)) / share)} s left`);
    }
    stderr.write(CLEAR_LINE + parts.join("  ").slice(0, (process.stderr.columns || 80) - 1));
    this.shown = true;
  }

  clear(): void {
    if (this.shown) stderr.write(CLEAR_LINE);
    this.shown = false;
  }
}
