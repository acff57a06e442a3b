import type { Id } from "../model/type.js";
import type { Library } from "./library.js";

const IMPORT = /\b(?:using|extends)\s+([\w.]+(?:\s*,\s*[\w.]+)*)/g;

/** The bundled modules that import one of these, directly or not. A comment can only add to them. */
export function dependentsOf(library: Library, replaced: ReadonlySet<Id>): Id[] {
  const importsOf = (id: Id): Id[] =>
    library
      .sources(id)
      .flatMap(({ text }) => [...text.matchAll(IMPORT)].flatMap(([, names]) => names.split(",")))
      .map((name) => id.slice(0, id.indexOf(":") + 1) + name.trim());
  const modules = library.modules.map(({ id }) => ({ id, imports: importsOf(id) }));
  const reached = new Set(replaced);
  for (const known of reached)
    for (const { id, imports } of modules) if (imports.includes(known)) reached.add(id);
  return modules.map(({ id }) => id).filter((id) => reached.has(id) && !replaced.has(id));
}
