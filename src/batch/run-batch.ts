import { join, resolve } from "node:path";
import { UsageError } from "../api/errors.js";
import { toJson } from "../output/escape.js";
import { findCaptures } from "./find-captures.js";
import type { Job, JobObserver, JobResult } from "./job.js";
import { OutputFolder, REPORT_NAME } from "./output-folder.js";
import { planJobs } from "./plan.js";
import { BatchProgress } from "./progress.js";
import type { Recipe } from "./recipe.js";
import { reportOf, staleOutputs, type Outcome, type Report } from "./report.js";
import { mergeStatistics } from "./statistics.js";

export interface BatchRequest {
  readonly operands: readonly string[];
  readonly out: string;
  readonly groupsByFolder: boolean;
  readonly recipe: Recipe;
  /** Has the jobs run, here or elsewhere, and returns once each has ended. */
  execute(jobs: readonly Job[], observer: JobObserver, say: (message: string) => void): Promise<void>;
}

/** Makes the outputs that are missing or out of date, and writes the report. */
export async function runBatch(request: BatchRequest): Promise<Report> {
  const started = Date.now();
  const folder = new OutputFolder(resolve(request.out));
  const { captures, ignored } = await findCaptures(request.operands, folder.path);
  if (captures.length === 0)
    throw new UsageError(`${request.operands.join(", ")}: there is no capture in it`);
  const jobs = planJobs(captures, request.groupsByFolder, request.recipe, folder);
  folder.claim(jobs[0].recipe);

  const earlier = new Map(jobs.map((job) => [job, folder.finished(job)]));
  // The largest go first, so that no worker begins a long job while the others run dry.
  const pending = jobs.filter((job) => !earlier.get(job)).sort((a, b) => b.bytes - a.bytes);
  const progress = new BatchProgress(pending);
  const outcomes = new Map<Job, Outcome>();
  const record = (job: Job, result: JobResult, skipped: boolean): void => {
    outcomes.set(job, { ...result, skipped });
    if (!skipped) progress.end(job);
    for (const error of result.errors)
      progress.say(job.inputs.some((path) => error.startsWith(path)) ? error : `${job.inputs[0]}: ${error}`);
    for (const warning of result.warnings) progress.say(`warning: ${job.output}: ${warning}`);
  };
  for (const [job, result] of earlier) if (result) record(job, result, true);
  const failure = { hasOutput: false, warnings: [], seconds: 0, statistics: mergeStatistics([]) };
  const observer: JobObserver = {
    advanced: (job, bytesRead) => progress.advance(job, bytesRead),
    finished: (job, result) => record(job, result, false),
    failed: (job, reason) => record(job, { ...failure, errors: [reason] }, false),
  };
  try {
    if (pending.length > 0) await request.execute(pending, observer, (message) => progress.say(message));
  } finally {
    progress.close();
  }

  const inOrder = jobs.map((job) => [job, outcomes.get(job) as Outcome] as const);
  const stale = staleOutputs(folder, inOrder);
  const report = reportOf(inOrder, { seconds: (Date.now() - started) / 1000, ignored, stale });
  if (folder.isClaimedFor(jobs[0].recipe)) {
    folder.sweep();
    folder.writeWhole(join(folder.path, REPORT_NAME), `${toJson(report, 2)}\n`);
  }
  return report;
}
