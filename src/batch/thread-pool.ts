import { Worker } from "node:worker_threads";
import { installedFile } from "../node/installation.js";
import type { WorkerSetup } from "./admission.js";
import { Refusal, type Job, type JobObserver, type JobResult } from "./job.js";

export type ThreadMessage =
  { bytesRead: number } | { result: JobResult } | { failure: string; isLasting: boolean };

/**
 * Gives each running job a thread, and keeps the thread, with its warm code, for the next.
 * The main thread never decodes, so it is always free to renew a queue's locks.
 */
export class ThreadPool {
  private readonly idle = new Set<Worker>();

  constructor(private readonly setup: WorkerSetup) {}

  run(job: Job, advanced: (bytesRead: number) => void): Promise<JobResult> {
    const [thread = this.start()] = this.idle;
    this.idle.delete(thread);
    return new Promise((resolve, reject) => {
      const onExit = (code: number): void => reject(new Error(`the job's thread ended with code ${code}`));
      const onMessage = (message: ThreadMessage): void => {
        if ("bytesRead" in message) return advanced(message.bytesRead);
        thread.off("message", onMessage).off("error", reject).off("exit", onExit);
        this.idle.add(thread);
        if ("result" in message) resolve(message.result);
        else reject(message.isLasting ? new Refusal(message.failure) : new Error(message.failure));
      };
      thread.on("message", onMessage).on("error", reject).on("exit", onExit);
      thread.postMessage(job);
    });
  }

  /** Call it when no job runs. */
  async close(): Promise<void> {
    await Promise.all([...this.idle].map((thread) => thread.terminate()));
  }

  private start(): Worker {
    const thread = new Worker(installedFile("dist/lib/batch.worker.js"), { workerData: this.setup });
    const retire = (): void => void this.idle.delete(thread);
    return thread.on("error", retire).on("exit", retire);
  }
}

/** Runs the jobs on threads of this process, and starts them in the order given. */
export async function runLocally(
  jobs: readonly Job[],
  threads: number,
  setup: WorkerSetup,
  observer: JobObserver,
): Promise<void> {
  const pool = new ThreadPool(setup);
  const waiting = jobs.values();
  const work = async (): Promise<void> => {
    for (const job of waiting) {
      await pool
        .run(job, (bytesRead) => observer.advanced(job, bytesRead))
        .then(
          (result) => observer.finished(job, result),
          (error: Error) => observer.failed(job, error.message),
        );
    }
  };
  await Promise.all(Array.from({ length: Math.min(threads, jobs.length) }, work));
  await pool.close();
}
