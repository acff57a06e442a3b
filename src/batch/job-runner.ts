import { join } from "node:path";
import type { SpecSet } from "../api/spec-set.js";
import type { CaptureError } from "../capture/capture.js";
import { openCapture } from "../node/open-capture.js";
import { admit, type WorkerSetup } from "./admission.js";
import { CaptureChain } from "./capture-chain.js";
import { Conversion } from "./convert.js";
import { Refusal, type Job, type JobResult } from "./job.js";
import { OutputFolder } from "./output-folder.js";
import type { Recipe } from "./recipe.js";
import { loadBundle } from "./spec-bundle.js";

/** Runs jobs, one at a time. To run one twice, even at once, does no harm: each run renames the same bytes into place. */
export class JobRunner {
  private loaded: { recipe: string; specs: SpecSet } | undefined;

  constructor(private readonly setup: WorkerSetup) {}

  async run(job: Job, advanced: (bytesRead: number) => void): Promise<JobResult> {
    const recipe = admit(job, this.setup);
    const folder = new OutputFolder(job.folder);
    checkClaim(folder, job);
    const earlier = folder.finished(job);
    if (earlier) return earlier;
    const started = performance.now();
    const specs = await this.specsOf(job, recipe);
    const chain = new CaptureChain(job.inputs.map((path) => openCapture(path, { limits: specs.limits })));
    const file = folder.begin(join(job.folder, job.output));
    try {
      const conversion = await Conversion.prepare(specs, recipe, (data) => file.write(data));
      const { statistics, warnings } = await conversion.run(chain, () => advanced(chain.bytesRead));
      const errors = chain.faults.map(({ message }) => message);
      const hasOutput = statistics.framesRead > 0 || errors.length < job.inputs.length;
      const mayPass = chain.faults.some(isSystemFault);
      // Thrown, so that the queue tries again.
      if (mayPass && !hasOutput) throw new Error(errors.join("; "));
      const result = {
        hasOutput,
        errors,
        warnings,
        seconds: Math.round(performance.now() - started) / 1000,
        statistics,
      };
      checkClaim(folder, job);
      if (hasOutput) folder.deliver(job, file, result, !mayPass);
      return result;
    } finally {
      file.discard();
    }
  }

  private async specsOf(job: Job, { specs, builtin, limits, hostDigest }: Recipe): Promise<SpecSet> {
    if (this.loaded?.recipe !== job.recipe) {
      const host = hostDigest === undefined ? undefined : this.setup.host?.path;
      this.loaded = { recipe: job.recipe, specs: await loadBundle(specs, { builtin, limits, host }) };
    }
    return this.loaded.specs;
  }
}

function checkClaim(folder: OutputFolder, job: Job): void {
  if (!folder.isClaimedFor(job.recipe))
    throw new Refusal(
      `${folder.path}: a later run with other flags took the folder over, or the worker sees another folder there`,
    );
}

/** A fault of the file system rather than of the file's content. */
function isSystemFault({ cause }: CaptureError): boolean {
  return /^cannot (open|read) it/.test(cause);
}
