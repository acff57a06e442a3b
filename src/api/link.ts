import type { FrontEnd, SpecFiles } from "../lang/front-end.js";
import type { Module } from "../model/module.js";
import { Program } from "../model/program.js";
import { Problems, SpecError, type Problem } from "../syntax/problem.js";
import type { SourceText } from "../syntax/source.js";
import { dependentsOf } from "./dependents.js";
import { UsageError } from "./errors.js";
import { languageOf, type FrontEnds, type Language } from "./languages.js";
import type { Library } from "./library.js";

/** Where imported specs come from, apart from the bundled library. */
export type UserFiles = Omit<SpecFiles, "bundled">;

export interface LinkedSpecs {
  readonly program: Program;
  /** The user's modules, with all that they import, apart from the bundled library. */
  readonly modules: readonly Module[];
  /** Warnings and notes. */
  readonly problems: readonly Problem[];
}

/** Checks the user's specs and joins them to the library. Throws one `SpecError` with every problem. */
export function linkSpecs(
  entries: readonly SourceText[],
  frontEnds: FrontEnds,
  files: UserFiles,
  library: Library | undefined,
): LinkedSpecs {
  const problems = new Problems();
  const modules: Module[] = [];
  let bundled: ConstructorParameters<typeof Program>[0] = library?.modules ?? [];
  for (const language of new Set(entries.map(({ name }) => languageOf(name)))) {
    const frontEnd = frontEndOf(frontEnds, language);
    const own = entries.filter(({ name }) => languageOf(name) === language);
    let loaded = frontEnd.load(own, withLibrary(files, library), problems);
    const ids = new Set(loaded.map(({ id }) => id));
    if (library && problems.errorCount === 0 && [...ids].some((id) => library.hasSource(id))) {
      // What was built on a replaced module must be checked against its replacement.
      // With specs on the import path, an import could mean one of those, so every module is named.
      const hasImportPath = files.list(".opn").some((path) => !own.some(({ name }) => name === path));
      const stored = library.modules.filter(({ id }) => !ids.has(id));
      const affected = hasImportPath ? stored.map(({ id }) => id) : dependentsOf(library, ids);
      const sources = affected.flatMap((id) => library.sources(id));
      const all =
        sources.length === 0
          ? loaded
          : frontEnd.load(
              [...sources, ...own],
              withLibrary(files, hasImportPath ? undefined : library),
              problems,
            );
      bundled = [
        ...all.filter(({ id }) => !ids.has(id) && !stored.some((module) => module.id === id)),
        ...stored.flatMap(
          (module) => all.find(({ id }) => id === module.id) ?? (affected.includes(module.id) ? [] : module),
        ),
      ];
      loaded = all.filter(({ id }) => ids.has(id));
    }
    modules.push(...loaded);
  }
  if (problems.errorCount > 0) throw new SpecError(problems.all);
  return { program: new Program([...bundled, ...modules]), modules, problems: problems.all };
}

/** Every syntax error of the specs, without reading what they import. */
export function parseSpecs(entries: readonly SourceText[], frontEnds: FrontEnds): readonly Problem[] {
  const problems = new Problems();
  for (const entry of entries) frontEndOf(frontEnds, languageOf(entry.name)).parse(entry, problems);
  if (problems.errorCount > 0) throw new SpecError(problems.all);
  return problems.all;
}

function frontEndOf(frontEnds: FrontEnds, language: Language): FrontEnd {
  const frontEnd = frontEnds.get(language);
  if (!frontEnd) throw new UsageError(`no front end reads ${language} specs`);
  return frontEnd;
}

function withLibrary(files: UserFiles, library: Library | undefined): SpecFiles {
  return {
    importFolders: files.importFolders,
    configuration: files.configuration,
    read: (path) => files.read(path),
    list: (extension) => files.list(extension),
    bundled: (language, name) => library?.sources(`${language}:${name}`) ?? [],
    bundledModule: (id) => library?.modules.find((module) => module.id === id)?.load(),
  };
}
