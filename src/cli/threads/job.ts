import type { MessagePort } from "node:worker_threads";
import type { DissectOptions } from "../../api/frame-reader.js";
import type { PrintOptions } from "../../api/printer.js";
import type { LoadOptions } from "../../node/load-specs.js";
import type { RingMemory } from "./text-ring.js";

/** All that a thread needs to do its part. The main thread has lane 0. */
export interface PrintJob {
  readonly path: string;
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
