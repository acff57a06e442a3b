import { createRequire } from "node:module";
import type * as V8 from "node:v8";
import type { ResourceLimits } from "node:worker_threads";

/** `tuneEngine` is due after each so many frames. A shorter run need not load `node:v8`. */
export const TUNING_FRAMES = 16;
/** Both halves of the young generation. Little outlives a frame, so more only costs memory and cache. */
const YOUNG_BYTES = 8 << 20;

const LONG_RUN_FLAGS = [
  // V8 lets garbage reach four times the live heap, which a full table of flows cannot afford.
  "--heap-growing-percent=25",
  // A third of the usual inlining runs as fast, and is compiled in half the time.
  "--max-inlined-bytecode-size-cumulative=300",
];

let engine: typeof V8 | undefined;
let youngIsCapped = false;

/** Suits V8 to a long run. The flags hold for the whole process, so only commands do this. */
export function tuneEngine(): void {
  if (youngIsCapped) return;
  const v8 = tunedEngine();
  const young = v8.getHeapSpaceStatistics().find((space) => space.space_name === "new_space");
  youngIsCapped = (young?.space_size ?? 0) >= YOUNG_BYTES;
  if (youngIsCapped) v8.setFlagsFromString("--semi-space-growth-factor=1");
}

/** The cap that `tuneEngine` sets holds for all threads, so a worker must start with its whole young generation. */
export function tuneWorkers(): ResourceLimits {
  const half = YOUNG_BYTES / 2 / 2 ** 20;
  tunedEngine().setFlagsFromString(`--min-semi-space-size=${half}`);
  // V8 counts a third part, for large objects.
  return { maxYoungGenerationSizeMb: 3 * half };
}

function tunedEngine(): typeof V8 {
  if (engine === undefined) {
    engine = createRequire(import.meta.url)("node:v8") as typeof V8;
    for (const flag of LONG_RUN_FLAGS) engine.setFlagsFromString(flag);
  }
  return engine;
}
