import { statSync } from "node:fs";
import { dirname, join } from "node:path";
import { JOB_VERSION, Refusal, type Job } from "./job.js";
import { OutputFolder } from "./output-folder.js";
import { digestOfFile, engineName, extensionOf, localTimeZone, type Recipe } from "./recipe.js";
import { confine, isInside, type Roots } from "./roots.js";

/** What a worker was started with. No job changes it. */
export interface WorkerSetup {
  /** Absent for the threads of `batch` itself, whose jobs come from no queue. */
  readonly roots?: Roots;
  readonly host?: { readonly path: string; readonly digest: string };
}

export function hostOf(path: string | undefined): WorkerSetup["host"] {
  return path === undefined ? undefined : { path, digest: digestOfFile(path) };
}

/** Returns the recipe of a job that this worker may run, and would run as any other worker does. */
export function admit(job: Job, { roots, host }: WorkerSetup): Recipe {
  const recipe = recipeOf(job);
  if (recipe.hostDigest !== undefined && recipe.hostDigest !== host?.digest)
    throw new Refusal("the job needs a host module; start the worker with the same one in --host");
  if (recipe.timeZone !== undefined && recipe.timeZone !== localTimeZone())
    throw new Refusal(`the job prints local times; start the worker with TZ=${recipe.timeZone}`);
  if (roots) confineJob(job, recipe, roots);
  return recipe;
}

function recipeOf(job: Job): Recipe {
  if (job?.version !== JOB_VERSION)
    throw new Refusal(`this worker takes jobs of version ${JOB_VERSION} only`);
  const isWhole =
    Array.isArray(job.inputs) &&
    [job.key, job.folder, job.output, job.recipe, ...job.inputs].every((text) => typeof text === "string");
  let recipe: Recipe | undefined;
  try {
    recipe = isWhole ? (JSON.parse(job.recipe) as Recipe) : undefined;
  } catch {
    recipe = undefined;
  }
  if (!recipe) throw new Refusal("the job is malformed");
  if (recipe.engine !== engineName())
    throw new Refusal(`the job is for wirelens ${recipe.engine}, and this worker runs ${engineName()}`);
  return recipe;
}

function confineJob(job: Job, recipe: Recipe, roots: Roots): void {
  for (const path of [...job.inputs, ...(recipe.keyLog ? [recipe.keyLog.path] : [])]) {
    confine(roots, "read", path);
    // A pipe that nobody writes would hold the worker for ever.
    if (statSync(path, { throwIfNoEntry: false })?.isFIFO()) throw new Refusal(`${path} is a pipe`);
  }
  const folder = new OutputFolder(job.folder);
  const output = join(job.folder, job.output);
  if (!isInside(job.folder, output) || !output.endsWith(extensionOf(recipe)))
    throw new Refusal(`${job.output} is no name for an output in ${job.folder}`);
  const written = [
    job.folder,
    folder.state,
    dirname(output),
    folder.claimPath,
    folder.receiptPath(job.output),
  ];
  for (const path of written) confine(roots, "write", path);
}
