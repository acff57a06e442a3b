import { closeSync, fstatSync, openSync, statSync, writeSync, writevSync } from "node:fs";
import { UsageError } from "../api/errors.js";
import { systemReason, waitIfBusy } from "./system-errors.js";
import { isUsed, markUnused, markUsed } from "./used-files.js";

/** Output cannot be written. With `closed`, its reader has merely had enough. */
export class OutputError extends Error {
  override readonly name = "OutputError";
  readonly closed: boolean;

  constructor(file: string, error: unknown) {
    super(`${file}: cannot write it: ${systemReason(error)}`);
    const { code } = error as NodeJS.ErrnoException;
    this.closed = code === "EPIPE" || code === "ECONNRESET" || code === "EOF";
  }
}

/** Writes block until the reader has taken the bytes, so a slow reader slows the run and nothing piles up. */
export class OutputFile {
  constructor(
    readonly descriptor: number,
    readonly name: string,
  ) {}

  /** It refuses a file that this run has read or is writing, and the captures in `inputs`. */
  static create(path: string, inputs: readonly string[] = []): OutputFile {
    if (isUsed(path === "-" ? stdout.descriptor : path, inputs))
      throw new UsageError(
        `${path === "-" ? stdout.name : path}: it is also an input or another output, which writing would destroy`,
        "choose another name",
      );
    if (path === "-") return stdout;
    try {
      const file = new OutputFile(openSync(path, "w"), path);
      markUsed(path);
      return file;
    } catch (error) {
      throw new OutputError(path, error);
    }
  }

  get isTerminal(): boolean {
    // Node's own streams are slow to set up, so they are asked only about a device that may be one.
    const stream = this === stdout ? "stdout" : this === stderr ? "stderr" : undefined;
    const stats = stream && fstatSync(this.descriptor);
    if (!stream || !stats?.isCharacterDevice()) return false;
    const isNullDevice = stats.rdev === statSync("/dev/null", { throwIfNoEntry: false })?.rdev;
    return !isNullDevice && process[stream].isTTY === true;
  }

  get hasColour(): boolean {
    return !process.env.NO_COLOR && process.env.TERM !== "dumb" && this.isTerminal;
  }

  write(data: Uint8Array | string): void {
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    try {
      for (let at = 0; at < bytes.length;) {
        try {
          at += writeSync(this.descriptor, bytes, at);
        } catch (error) {
          waitIfBusy(error);
        }
      }
    } catch (error) {
      throw new OutputError(this.name, error);
    }
  }

  /** One after the other, without joining them first. */
  writeParts(parts: readonly Uint8Array[]): void {
    let taken = 0;
    try {
      if (parts.length > 0) taken = writevSync(this.descriptor, parts);
    } catch {
      // `write` meets the same fault, and knows what to do about it.
    }
    for (const part of parts) {
      if (taken < part.length) this.write(part.subarray(Math.max(0, taken)));
      taken -= part.length;
    }
  }

  line(text = ""): void {
    this.write(`${text}\n`);
  }

  close(): void {
    if (this === stdout || this === stderr) return;
    markUnused(this.name);
    try {
      closeSync(this.descriptor);
    } catch (error) {
      throw new OutputError(this.name, error);
    }
  }
}

export const stdout: OutputFile = new OutputFile(1, "standard output");
export const stderr: OutputFile = new OutputFile(2, "standard error");
