import { FRAME_NANOSECONDS, NONE, type FrameBatch } from "../capture/batch.js";
import { CaptureError, copyFrames, type Capture, type CapturedFrame } from "../capture/capture.js";

/** Rotated files as the one capture that they were cut from. A file that cannot be read does not end it. */
export class CaptureChain implements Capture {
  readonly name: string;
  readonly size = undefined;
  readonly faults: CaptureError[] = [];
  private bytesBefore = 0;
  private current: Capture | undefined;

  constructor(private readonly parts: readonly Capture[]) {
    this.name = parts.map(({ name }) => name).join(", ");
  }

  get bytesRead(): number {
    return this.bytesBefore + (this.current?.bytesRead ?? 0);
  }

  [Symbol.asyncIterator](): AsyncIterator<CapturedFrame> {
    return copyFrames(this.batches());
  }

  async *batches(): AsyncGenerator<FrameBatch> {
    for (const part of await inTimeOrder(this.parts)) {
      this.bytesBefore = this.bytesRead;
      this.current = part;
      try {
        yield* part.batches();
      } catch (error) {
        if (!(error instanceof CaptureError)) throw error;
        this.faults.push(error);
      }
    }
  }
}

/** By first frame, since names mislead: a ring of files wraps around, and logrotate counts backwards. */
async function inTimeOrder(parts: readonly Capture[]): Promise<readonly Capture[]> {
  if (parts.length < 2) return parts;
  const timed = [];
  for (const part of parts) timed.push({ part, start: await startOf(part) });
  return timed.sort((a, b) => a.start[0] - b.start[0] || a.start[1] - b.start[1]).map(({ part }) => part);
}

/** A file without a time goes last. */
async function startOf(capture: Capture): Promise<[seconds: number, nanoseconds: number]> {
  try {
    for await (const { count, seconds, table } of capture.batches()) {
      if (count === 0) continue;
      if (table[FRAME_NANOSECONDS] === NONE) break;
      return [seconds[0], table[FRAME_NANOSECONDS]];
    }
  } catch (error) {
    if (!(error instanceof CaptureError)) throw error;
  }
  return [Number.MAX_VALUE, 0];
}
