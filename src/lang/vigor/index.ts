import type { Module } from "../../model/module.js";
import { headerFields, HEADERS_MODULE } from "../../model/network-function.js";
import type { Problems } from "../../syntax/problem.js";
import type { SourceText } from "../../syntax/source.js";
import { readBeside, readImport, stemOf } from "../beside.js";
import type { FrontEnd, SpecFiles } from "../front-end.js";
import type * as ast from "./ast.js";
import { check } from "./check.js";
import { type Declarations, readDataspec, readStateFile } from "./declarations.js";
import { type CheckedSpec, lowerFunction } from "./lower-function.js";
import { parse } from "./parser.js";

/** The files that declare a spec's state, the preferred one first. */
const DECLARATION_READERS = new Map([
  ["state", readStateFile],
  ["dataspec", readDataspec],
]);
/** Vigor's prefix for a partial ("pay as you go") property. */
const PROPERTY_PREFIX = "paygo-";

export const frontEnd: FrontEnd = {
  parse(source, problems) {
    parse(source, problems);
  },

  load(entries, files, problems) {
    const modules: Module[] = [];
    for (const entry of entries) {
      const reader = DECLARATION_READERS.get(stemOf(entry));
      reader?.(parse(entry, problems), problems);
      const spec = reader ? undefined : checkSpec(entry, files, problems);
      if (!spec) continue;
      const partial = stemOf(entry).startsWith(PROPERTY_PREFIX) && spec.scope.states.size > 0;
      const whole = partial ? readBeside(entry, "spec.py", files) : undefined;
      const id = `vigor:${stemOf(entry)}${modules.length > 0 ? `#${modules.length}` : ""}`;
      modules.push(lowerFunction(id, spec, whole && checkSpec(whole, files, problems)));
    }
    return modules;
  },
};

function checkSpec(source: SourceText, files: SpecFiles, problems: Problems): CheckedSpec | undefined {
  const errors = problems.errorCount;
  const statements = withImports(source, [source], files, problems);
  const declarations = declarationsBeside(source, files, problems);
  const library = files.bundledModule?.(HEADERS_MODULE);
  if (!library) {
    problems.error(
      { source, start: 0, end: 0 },
      "Vigor's headers are in the bundled library",
      "leave out --no-builtin",
    );
  }
  // What a syntax error left out would only show again as unknown names.
  if (!library || problems.errorCount > errors) return undefined;
  const layouts = headerFields(library);
  const headers = new Map([...layouts].map(([header, fields]) => [header, fields.map(({ name }) => name)]));
  const scope = check(
    statements,
    { headers, declarations, configuration: files.configuration ?? [] },
    problems,
  );
  return problems.errorCount > errors ? undefined : { source, statements, scope };
}

function declarationsBeside(
  source: SourceText,
  files: SpecFiles,
  problems: Problems,
): Declarations | undefined {
  for (const [stem, read] of DECLARATION_READERS) {
    const file = readBeside(source, `${stem}.py`, files);
    if (file) return read(parse(file, problems), problems);
  }
  return undefined;
}

/** An import stands for the text of its file, as C's `#include` does. */
function withImports(
  source: SourceText,
  chain: readonly SourceText[],
  files: SpecFiles,
  problems: Problems,
): ast.Statement[] {
  return parse(source, problems).flatMap((statement) => {
    if (statement.kind !== "import") return [statement];
    const { text, span } = statement.module;
    const imported =
      readImport(source, `${PROPERTY_PREFIX}${text}.py`, files) ?? readImport(source, `${text}.py`, files);
    if (text === "state") problems.error(span, "state is imported by name", 'write "from state import NAME"');
    else if (!imported) problems.error(span, `cannot find ${text}.py or ${PROPERTY_PREFIX}${text}.py`);
    else if (chain.includes(imported)) {
      problems.error(span, `import cycle: ${[...chain, imported].map(({ name }) => name).join(" -> ")}`);
    } else return withImports(imported, [...chain, imported], files, problems);
    return [];
  });
}
