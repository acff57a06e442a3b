import { linkSpecs, type UserFiles } from "../api/link.js";
import { SpecError } from "../syntax/problem.js";
import type { SourceText } from "../syntax/source.js";
import { bundledLibrary, diskFiles, loadFrontEnds, type LoadOptions } from "./load-specs.js";

export interface SpecSources {
  readonly entries: readonly SourceText[];
  readonly imports: readonly SourceText[];
}

/** The files that loading these specs reads, whether or not they are right. */
export async function findSpecSources(paths: readonly string[], options: LoadOptions): Promise<SpecSources> {
  const disk = diskFiles(options);
  const entries = disk.entries(paths);
  const imports = new Set<SourceText>();
  const files: UserFiles = {
    importFolders: disk.importFolders,
    list: (extension) => disk.list(extension),
    read: (path) => {
      const source = disk.read(path);
      if (source && !entries.includes(source)) imports.add(source);
      return source;
    },
  };
  try {
    linkSpecs(entries, await loadFrontEnds(entries), files, bundledLibrary(options));
  } catch (error) {
    if (!(error instanceof SpecError)) throw error;
  }
  return { entries, imports: [...imports] };
}
