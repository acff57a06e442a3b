import { basename } from "node:path";
import { storeLibrary } from "../api/library.js";
import { linkSpecs } from "../api/link.js";
import { SourceText } from "../syntax/source.js";
import { loadFrontEnds } from "./load-specs.js";
import { readText } from "./read-file.js";

/** The build's step that checks the bundled specs and stores them. Places name the bare file. */
export async function buildLibrary(paths: readonly string[]): Promise<string> {
  const sources = paths.map((path) => new SourceText(basename(path), readText(path)));
  const files = { importFolders: [], read: (): undefined => undefined, list: (): string[] => [] };
  const { program } = linkSpecs(sources, await loadFrontEnds(sources), files, undefined);
  return storeLibrary(program, sources);
}
