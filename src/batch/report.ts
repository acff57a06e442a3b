import type { Job, JobResult } from "./job.js";
import type { OutputFolder } from "./output-folder.js";
import { digestOf, engineName } from "./recipe.js";
import { mergeStatistics, type Statistics } from "./statistics.js";

/** Raised only when a reader of the earlier form would be misled; new members may come at any time. */
const REPORT_VERSION = 1;

export interface Outcome extends JobResult {
  /** An earlier run made the output. */
  readonly skipped: boolean;
}

interface JobReport extends Pick<Statistics, "framesRead" | "frames" | "bytes"> {
  readonly inputs: readonly string[];
  readonly output: string | null;
  readonly status: "done" | "partial" | "failed";
  readonly skipped: boolean;
  readonly seconds: number;
  readonly errors: readonly string[];
  readonly warnings: readonly string[];
}

export interface Report {
  readonly formatVersion: number;
  readonly engine: string;
  readonly seconds: number;
  readonly counts: Record<"jobs" | JobReport["status"] | "skipped", number>;
  readonly statistics: Statistics;
  readonly jobs: readonly JobReport[];
  readonly ignored: readonly string[];
  readonly stale: readonly string[];
}

export function reportOf(
  outcomes: readonly (readonly [Job, Outcome])[],
  rest: Pick<Report, "seconds" | "ignored" | "stale">,
): Report {
  const jobs = outcomes.map(([{ inputs, output }, outcome]): JobReport => {
    const { hasOutput, errors, warnings, skipped, seconds } = outcome;
    const { framesRead, frames, bytes } = outcome.statistics;
    const status = !hasOutput ? "failed" : errors.length > 0 ? "partial" : "done";
    return {
      inputs,
      output: hasOutput ? output : null,
      status,
      skipped,
      framesRead,
      frames,
      bytes,
      seconds,
      errors,
      warnings,
    };
  });
  const count = (status: JobReport["status"]): number => jobs.filter((job) => job.status === status).length;
  return {
    formatVersion: REPORT_VERSION,
    engine: engineName(),
    seconds: rest.seconds,
    counts: {
      jobs: jobs.length,
      done: count("done"),
      partial: count("partial"),
      failed: count("failed"),
      skipped: jobs.filter(({ skipped }) => skipped).length,
    },
    statistics: mergeStatistics(outcomes.map(([, { statistics }]) => statistics)),
    jobs,
    ignored: rest.ignored,
    stale: rest.stale,
  };
}

/** Earlier outputs that a glob would mix with this run's, though they repeat its captures or have other flags. */
export function staleOutputs(folder: OutputFolder, outcomes: readonly (readonly [Job, Outcome])[]): string[] {
  const [[first]] = outcomes;
  const extension = first.output.slice(first.output.lastIndexOf("."));
  const recipeDigest = digestOf(first.recipe);
  const inputs = new Set(outcomes.flatMap(([job]) => job.inputs));
  return folder
    .receiptsExcept(outcomes.flatMap(([job, { hasOutput }]) => (hasOutput ? job.output : [])))
    .filter(({ output }) => output.endsWith(extension))
    .filter(
      (receipt) => receipt.recipeDigest !== recipeDigest || receipt.inputs.some((path) => inputs.has(path)),
    )
    .map(({ output }) => output)
    .sort();
}
