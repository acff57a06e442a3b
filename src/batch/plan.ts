import { existsSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { UsageError } from "../api/errors.js";
import type { FoundCapture } from "./find-captures.js";
import { JOB_VERSION, type Job } from "./job.js";
import { REPORT_NAME, type OutputFolder } from "./output-folder.js";
import { digestOf, extensionOf, type Recipe } from "./recipe.js";
import { isInside } from "./roots.js";

/** A job for each capture, or for each folder that holds captures. */
export function planJobs(
  captures: readonly FoundCapture[],
  groupsByFolder: boolean,
  recipe: Recipe,
  folder: OutputFolder,
): Job[] {
  const groups = new Map<string, FoundCapture[]>();
  for (const capture of captures) {
    const subject = groupsByFolder ? dirname(capture.path) : capture.path;
    if (!groups.get(subject)?.push(capture)) groups.set(subject, [capture]);
  }
  const outputs = outputNames(groups, extensionOf(recipe));
  const text = JSON.stringify(recipe);
  const recipeDigest = digestOf(text);
  return [...groups].map(([subject, members], index) => {
    const output = outputs[index];
    refuseToReplace(folder, output, subject);
    const stamps = members.map(({ path, stamp }) => [path, stamp]);
    return {
      version: JOB_VERSION,
      key: digestOf(JSON.stringify([recipeDigest, folder.path, output, stamps])),
      inputs: members.map(({ path }) => path),
      bytes: members.reduce((sum, { size }) => sum + size, 0),
      folder: folder.path,
      output,
      recipe: text,
    };
  });
}

/** Paths below the named folders; if two would be the same, paths below a folder that holds them all. */
function outputNames(groups: ReadonlyMap<string, readonly FoundCapture[]>, extension: string): string[] {
  const short = [...groups].map(
    ([subject, [{ base }]]) => (relative(base, subject) || basename(subject)) + extension,
  );
  if (new Set([...short, REPORT_NAME].map((name) => name.toLowerCase())).size > short.length) return short;
  const subjects = [...groups.keys()];
  let shared = dirname(subjects[0]);
  const isTooDeep = (subject: string): boolean =>
    !isInside(shared, dirname(subject)) || relative(shared, subject) + extension === REPORT_NAME;
  while (shared !== dirname(shared) && subjects.some(isTooDeep)) shared = dirname(shared);
  return subjects.map((subject) => relative(shared, subject) + extension);
}

/** Two archives often name their files alike, and a run over one must not undo a run over the other. */
function refuseToReplace(folder: OutputFolder, output: string, subject: string): void {
  const [earlier] = folder.receiptOf(output)?.inputs ?? [];
  if (earlier === undefined || earlier === subject || dirname(earlier) === subject) return;
  if (!existsSync(earlier) || !folder.has(output)) return;
  throw new UsageError(
    `${join(folder.path, output)} was made from ${earlier}, and ${subject} would replace it`,
    "remove it, or choose another --out",
  );
}
