import { realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { UsageError } from "../api/errors.js";
import { Refusal } from "./job.js";

/** The real paths of the folders that a worker may use. */
export interface Roots {
  readonly read: readonly string[];
  readonly write: readonly string[];
}

export function rootsOf(writable: readonly string[], readOnly: readonly string[]): Roots {
  const real = (folder: string): string => {
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
      throw new UsageError(`${folder}: the root is not a folder`);
    return realpathSync(folder);
  };
  return { read: [...writable, ...readOnly].map(real), write: writable.map(real) };
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** Refuses a path that leads outside the roots, by its own words or through a symbolic link. */
export function confine(roots: Roots, access: keyof Roots, path: string): void {
  const real = path === resolve(path) ? followLinks(path) : undefined;
  if (real === undefined || !roots[access].some((root) => isInside(root, real)))
    throw new Refusal(
      `${path} is outside the roots that this worker may ${access}: ${roots[access].join(", ")}`,
    );
}

/** For a path that does not exist yet, the real path of the part that does, with the rest behind it. */
function followLinks(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(followLinks(dirname(path)), basename(path));
  }
}
