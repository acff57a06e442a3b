import type { SourceText } from "../syntax/source.js";
import type { SpecFiles } from "./front-end.js";

/** The file of this name in the folder of `source`. */
export function readBeside(source: SourceText, name: string, files: SpecFiles): SourceText | undefined {
  return files.read(name.startsWith("/") ? name : source.name.replace(/[^/\\]*$/, "") + name);
}

/** As `readBeside`, and then in each import folder. */
export function readImport(source: SourceText, name: string, files: SpecFiles): SourceText | undefined {
  let found = readBeside(source, name, files);
  for (const folder of files.importFolders) found ??= files.read(`${folder}/${name}`);
  return found;
}

/** A file's name without its folder and extension. */
export function stemOf(source: SourceText): string {
  return source.name.replace(/^.*[/\\]/, "").replace(/\.\w+$/, "");
}
