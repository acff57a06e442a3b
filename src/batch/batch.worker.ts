import { parentPort, workerData } from "node:worker_threads";
import type { WorkerSetup } from "./admission.js";
import { JobRunner } from "./job-runner.js";
import type { Job } from "./job.js";
import type { ThreadMessage } from "./thread-pool.js";

const PROGRESS_MILLISECONDS = 500;
/** Faults of the job itself, which every attempt would meet. */
const LASTING_ERRORS = new Set(["Refusal", "UsageError", "SpecError", "FilterError"]);

const runner = new JobRunner(workerData as WorkerSetup);
const send = (message: ThreadMessage): void => parentPort?.postMessage(message);

parentPort?.on("message", (job: Job) => {
  let lastSent = Date.now();
  const advanced = (bytesRead: number): void => {
    if (Date.now() - lastSent < PROGRESS_MILLISECONDS) return;
    lastSent = Date.now();
    send({ bytesRead });
  };
  runner.run(job, advanced).then(
    (result) => send({ result }),
    (error: Error) =>
      send({ failure: error.message ?? String(error), isLasting: LASTING_ERRORS.has(error.name) }),
  );
});
