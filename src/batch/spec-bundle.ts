import type { UserFiles } from "../api/link.js";
import type { SpecSet } from "../api/spec-set.js";
import { diskFiles, linkSpecFiles, type LoadOptions } from "../node/load-specs.js";
import { SourceText } from "../syntax/source.js";

/** The user's specs as data: every answer that the file system gave while they loaded. */
export interface SpecBundle {
  readonly sources: readonly { readonly name: string; readonly text: string }[];
  /** Indices into `sources`, as in `reads`. */
  readonly entries: readonly number[];
  readonly reads: readonly (readonly [path: string, source: number])[];
  readonly lists: readonly (readonly [extension: string, paths: string[]])[];
  readonly importFolders: readonly string[];
}

export async function bundleSpecs(
  paths: readonly string[],
  options: LoadOptions,
): Promise<{ specs: SpecSet; bundle: SpecBundle }> {
  const disk = diskFiles(options);
  const indices = new Map<SourceText, number>();
  const indexOf = (source: SourceText): number => {
    if (!indices.has(source)) indices.set(source, indices.size);
    return indices.get(source) as number;
  };
  const reads = new Map<string, number>();
  const lists = new Map<string, string[]>();
  const recorder: UserFiles = {
    importFolders: disk.importFolders,
    read(path) {
      const source = disk.read(path);
      if (source) reads.set(path, indexOf(source));
      return source;
    },
    list(extension) {
      lists.set(extension, disk.list(extension));
      return disk.list(extension);
    },
  };
  const opened = disk.entries(paths);
  const entries = opened.map(indexOf);
  const specs = await linkSpecFiles(opened, recorder, options);
  const sources = [...indices.keys()].map(({ name, text }) => ({ name, text }));
  return {
    specs,
    bundle: { sources, entries, reads: [...reads], lists: [...lists], importFolders: disk.importFolders },
  };
}

/** Checks the specs again, and reads no file that they name. */
export function loadBundle(bundle: SpecBundle, options: LoadOptions): Promise<SpecSet> {
  const sources = bundle.sources.map(({ name, text }) => new SourceText(name, text));
  const reads = new Map(bundle.reads.map(([path, index]) => [path, sources[index]]));
  const lists = new Map(bundle.lists);
  const files: UserFiles = {
    importFolders: bundle.importFolders,
    read: (path) => reads.get(path),
    list: (extension) => [...(lists.get(extension) ?? [])],
  };
  return linkSpecFiles(
    bundle.entries.map((index) => sources[index]),
    files,
    options,
  );
}
