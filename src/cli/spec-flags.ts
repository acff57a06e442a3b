import type { SpecSet } from "../api/spec-set.js";
import { Specs } from "../api/specs.js";
import { DEFAULT_LIMITS, flagOf, type Limits } from "../limits.js";
import { loadSpecSet, type LoadOptions } from "../node/load-specs.js";
import { stderr } from "../node/output-file.js";
import { renderProblem } from "../syntax/problem.js";
import { parseCount } from "./arguments.js";
import type { Flag, Options } from "./command.js";

const LIMIT_BY_FLAG = new Map(
  (Object.keys(DEFAULT_LIMITS) as (keyof Limits)[]).map((limit) => [flagOf(limit).slice("--".length), limit]),
);

const limitFlags: object = Object.fromEntries(
  [...LIMIT_BY_FLAG].map(([flag, limit]): [string, Flag] => [
    flag,
    { value: "N", help: `limit (default: ${DEFAULT_LIMITS[limit]})`, rare: true },
  ]),
);

/** The flags of every command that loads specs. */
export const SPEC_FLAGS = {
  spec: { value: "FILE|DIR", repeat: true, help: "load these specs: .opn, .rflx, .wspec, .ap or .py" },
  include: { short: "I", value: "DIR", repeat: true, help: "look here for imported specs" },
  "no-builtin": { help: "leave out the bundled protocols" },
  host: { value: "MODULE.mjs", help: "the module whose functions specs may call" },
  ...limitFlags,
} as const;

export type SpecFlagOptions = Options<typeof SPEC_FLAGS>;

export function loadOptionsOf(options: SpecFlagOptions): LoadOptions {
  const limits: Partial<Limits> = {};
  for (const [flag, limit] of LIMIT_BY_FLAG) {
    const text = (options as Record<string, unknown>)[flag];
    if (typeof text === "string") limits[limit] = parseCount(`--${flag}`, text);
  }
  return { importFolders: options.include, builtin: !options["no-builtin"], host: options.host, limits };
}

/** Loads `paths` and the `--spec` files, and prints their warnings. */
export async function loadFlaggedSpecs(
  options: SpecFlagOptions,
  paths: readonly string[] = [],
  configuration?: readonly string[],
): Promise<Specs> {
  const set = await loadFlaggedSpecSet(options, paths, configuration);
  return new Specs(set, set.options);
}

export async function loadFlaggedSpecSet(
  options: SpecFlagOptions,
  paths: readonly string[] = [],
  configuration?: readonly string[],
): Promise<SpecSet> {
  const specs = await loadSpecSet([...paths, ...options.spec], { ...loadOptionsOf(options), configuration });
  // A note with no excerpt is about a whole file, such as one that was skipped.
  for (const problem of specs.problems)
    if (problem.level === "warning" || !problem.excerpt) stderr.line(renderProblem(problem));
  return specs;
}
