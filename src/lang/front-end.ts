import type { Module } from "../model/module.js";
import type { Id } from "../model/type.js";
import type { Problems } from "../syntax/problem.js";
import type { SourceText } from "../syntax/source.js";

/** How a front end reaches the files that a spec imports. Paths use `/`, and may be relative. */
export interface SpecFiles {
  /** The `-I` folders. */
  readonly importFolders: readonly string[];
  /** Names that the user will give values to, for a language in which configuration needs no declaration. */
  readonly configuration?: readonly string[];
  /** The same object for the same file; `undefined` if there is none. */
  read(path: string): SourceText | undefined;
  /** Every file with this extension, in any letter case, in the import folders and their subfolders. */
  list(extension: string): string[];
  /**
   * The files of the bundled module with this declared name, unless the user left the library out. A front end
   * checks a user's spec against it, but does not lower it again.
   */
  bundled(language: string, moduleName: string): SourceText[];
  /** The model of a bundled module, for a language whose built-in types the library defines. */
  bundledModule?(id: Id): Module | undefined;
}

/** What `index.ts` of each language exports as `frontEnd`. */
export interface FrontEnd {
  /** Reports syntax errors alone. */
  parse(source: SourceText, problems: Problems): void;
  /**
   * Checks `entries`, whose names are their paths, and lowers them with all that they import.
   * It reports every problem and throws for none; after an error its result is not used.
   */
  load(entries: readonly SourceText[], files: SpecFiles, problems: Problems): Module[];
}
