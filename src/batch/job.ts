import type { Statistics } from "./statistics.js";

export const JOB_VERSION = 1;

/** One output to make. It is JSON, and a worker needs nothing else but the captures. */
export interface Job {
  readonly version: number;
  /** Changes with the recipe, the output's path, and the size or times of an input. */
  readonly key: string;
  /** Absolute paths. Several are read as one capture. */
  readonly inputs: readonly string[];
  /** Of the inputs together. */
  readonly bytes: number;
  /** The absolute path of `--out`, and the output's path inside it. */
  readonly folder: string;
  readonly output: string;
  /** A `Recipe` as JSON. */
  readonly recipe: string;
}

export interface JobResult {
  readonly hasOutput: boolean;
  /** Why captures could not be read to their end. */
  readonly errors: readonly string[];
  readonly warnings: readonly string[];
  readonly seconds: number;
  readonly statistics: Statistics;
}

/** A job that this worker will never run, so a retry is of no use. */
export class Refusal extends Error {
  override readonly name = "Refusal";
}

/** Hears how jobs fare. Each job ends once, with `finished` or `failed`. */
export interface JobObserver {
  advanced(job: Job, bytesRead: number): void;
  finished(job: Job, result: JobResult): void;
  failed(job: Job, reason: string): void;
}
