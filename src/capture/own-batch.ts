import { FRAME_CAPTURED, FRAME_START, FRAME_STRIDE, type FrameBatch } from "./batch.js";

/** A copy that outlives its source's next read. */
export function ownBatch(batch: FrameBatch): FrameBatch {
  const table = batch.table.slice(0, batch.count * FRAME_STRIDE);
  let [start, end] = [batch.data.length, 0];
  for (let row = 0; row < table.length; row += FRAME_STRIDE) {
    start = Math.min(start, table[row + FRAME_START]);
    end = Math.max(end, table[row + FRAME_START] + table[row + FRAME_CAPTURED]);
  }
  for (let row = 0; row < table.length; row += FRAME_STRIDE) table[row + FRAME_START] -= start;
  return {
    data: new Uint8Array(batch.data.subarray(start, end)),
    count: batch.count,
    table,
    seconds: batch.seconds.slice(0, batch.count),
    extras: batch.extras && new Map(batch.extras),
    interfaceNames: batch.interfaceNames?.slice(),
    nanosecondTimes: batch.nanosecondTimes,
  };
}
