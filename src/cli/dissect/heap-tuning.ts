import type * as V8 from "node:v8";

/** A shorter run is over before the heap matters, and need not load `node:v8`. */
const MANY_FRAMES = 1000;
const MANY_FLOWS = 4096;
/** The young generation. Little outlives a frame, so more only costs memory and cache. */
const YOUNG_BYTES = 4 << 20;

let v8: typeof V8 | undefined;
let youngIsCapped = false;
let oldIsTight = false;

/** Keeps the heap of a long run small. The flags hold for the whole process, so only commands do this. */
export async function tuneHeap(frames: number, flows: number): Promise<void> {
  if (frames < MANY_FRAMES) return;
  v8 ??= await import("node:v8");
  if (!youngIsCapped && youngBytes(v8) >= YOUNG_BYTES) {
    youngIsCapped = true;
    v8.setFlagsFromString("--semi-space-growth-factor=1");
  }
  // V8 lets garbage reach four times the live heap, which a full table of flows cannot afford.
  if (!oldIsTight && flows > MANY_FLOWS) {
    oldIsTight = true;
    v8.setFlagsFromString("--heap-growing-percent=40");
  }
}

function youngBytes({ getHeapSpaceStatistics }: typeof V8): number {
  return getHeapSpaceStatistics().find((space) => space.space_name === "new_space")?.space_size ?? 0;
}
