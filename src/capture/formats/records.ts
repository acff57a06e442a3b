import { flagOf } from "../../limits.js";
import type { FrameBatch } from "../batch.js";
import { BatchBuilder } from "../batch-builder.js";
import { ReadFault } from "../byte-source.js";
import type { ReadWindow } from "../read-window.js";

/** A format whose records follow one another, so that it can be read from a pipe. */
export interface RecordFormat {
  /** What a record is called in messages. */
  readonly unit: string;
  /**
   * Consumes the whole records in the window and adds their frames to the batch.
   * Returns how many bytes, counted from the new `window.start`, it needs to go on.
   */
  parse(window: ReadWindow, batch: BatchBuilder): number;
}

export async function* readRecords(window: ReadWindow, format: RecordFormat): AsyncGenerator<FrameBatch> {
  const batch = new BatchBuilder();
  for (;;) {
    batch.reset(window.data);
    let needed: number;
    try {
      needed = format.parse(window, batch);
    } catch (fault) {
      if (batch.count > 0) yield batch;
      throw fault;
    }
    if (batch.count > 0) yield batch;
    if (await window.fill(needed)) continue;
    if (window.available === 0) return;
    throw cutShort(format.unit, window.available, needed, window.position);
  }
}

/** Consumes a file header of fixed size. */
export async function takeHeader(window: ReadWindow, size: number): Promise<DataView> {
  if (!(await window.fill(size))) throw cutShort("file header", window.available, size, window.position);
  window.start += size;
  return new DataView(window.data.slice(window.start - size, window.start).buffer);
}

export function cutShort(unit: string, found: number, needed: number, offset: number): ReadFault {
  return new ReadFault(
    `the file is cut short in the middle of a ${unit} (${found} bytes are left, ${needed} are needed)`,
    offset,
  );
}

export function tooLarge(unit: string, size: number, limit: number, offset: number): ReadFault {
  const flag = flagOf(unit === "frame" ? "frameBytes" : "blockBytes");
  return new ReadFault(
    `a ${unit} claims ${size} bytes, above the limit of ${limit} (${flag}); the file is probably damaged`,
    offset,
  );
}
