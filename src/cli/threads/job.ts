import type { MessagePort } from "node:worker_threads";
import type { DissectOptions } from "../../api/frame-reader.js";
import type { PrintOptions } from "../../api/printer.js";
import type { SpecSet } from "../../api/spec-set.js";
import type { Capture } from "../../capture/capture.js";
import type { LoadOptions } from "../../node/load-specs.js";
import { openCapture } from "../../node/open-capture.js";
import type { OutputFile } from "../../node/output-file.js";
import type { RingMemory } from "./text-ring.js";

/** All that a thread needs to do its part. The main thread has lane 0. */
export interface PrintJob {
  readonly path: string;
  /** Of the file when the run began. All threads must see the same end, even if it is still being written. */
  readonly size: number;
  readonly output: Pick<OutputFile, "descriptor" | "name">;
  readonly specPaths: readonly string[];
  readonly loading: LoadOptions;
  readonly dissecting: DissectOptions;
  readonly printing: PrintOptions;
  readonly count: number;
  readonly board: Int32Array;
  readonly turns: Int32Array;
  readonly lane: number;
  readonly ring: RingMemory;
  /** One to each other thread. */
  readonly ports: readonly MessagePort[];
}

export function captureOf({ path, size }: PrintJob, { limits }: SpecSet): Capture {
  return openCapture(path, { limits, blocking: true, end: size });
}
