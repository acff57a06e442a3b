import type { Problems } from "../../syntax/problem.js";
import type { SourceText } from "../../syntax/source.js";
import type { SpecFiles } from "../front-end.js";
import { keyOf, type Name } from "./ast.js";
import { checkPackage } from "./check.js";
import { parsePackage } from "./parser.js";
import type { PackageScope } from "./scope.js";

/** Checks the files and all that they import. Each package comes after its imports. */
export function checkFiles(
  entries: readonly SourceText[],
  files: SpecFiles,
  problems: Problems,
): PackageScope[] {
  const folders = new Set([
    ...entries.map((entry) => splitPath(entry.name).folder),
    ...files.importFolders.map((folder) => folder.replace(/\/*$/, "/")),
  ]);
  const checked = new Map<SourceText, PackageScope | undefined>();
  const byName = new Map<string, PackageScope>();
  const open: SourceText[] = [];

  function load(source: SourceText): PackageScope | undefined {
    if (checked.has(source)) return checked.get(source);
    checked.set(source, undefined);
    const syntax = parsePackage(source, problems);
    if (!syntax) return undefined;
    checkFileName(syntax.name, problems);
    open.push(source);
    const imports = new Map(syntax.imports.map((name) => [keyOf(name), loadImport(name)]));
    open.pop();
    const twin = byName.get(keyOf(syntax.name));
    if (twin && twin.syntax.name.span.source.text !== source.text) {
      const hint = `it is also in ${twin.syntax.name.span.source.name}; load the two apart`;
      problems.error(syntax.name.span, `the package "${syntax.name.text}" is declared twice`, hint);
    }
    const scope = twin ?? checkPackage(syntax, imports, problems);
    byName.set(keyOf(syntax.name), scope);
    checked.set(source, scope);
    return scope;
  }

  function loadImport(name: Name): PackageScope | undefined {
    const file = `${keyOf(name)}.rflx`;
    let source = entries.find((entry) => splitPath(entry.name).file === file);
    for (const folder of folders) source ??= files.read(folder + file);
    if (!source) {
      problems.error(
        name.span,
        `cannot find the package "${name.text}"`,
        `put ${file} beside this file, or name its folder with -I`,
      );
    } else if (open.includes(source)) {
      const cycle = [...open.slice(open.indexOf(source)), source].map((each) => splitPath(each.name).file);
      problems.error(
        name.span,
        `the imports form a cycle: ${cycle.join(" -> ")}`,
        "move what they share to a package of its own",
      );
    } else {
      return load(source);
    }
    return undefined;
  }

  for (const entry of entries) load(entry);
  return [...byName.values()];
}

function checkFileName(name: Name, problems: Problems): void {
  const { file } = splitPath(name.span.source.name);
  const expected = `${keyOf(name)}.rflx`;
  if (file.replace(/\.rflx$/i, ".rflx") === expected) return;
  problems.error(
    name.span,
    `the file name "${file}" does not match the package "${name.text}"`,
    `call the file ${expected}`,
  );
}

function splitPath(path: string): { folder: string; file: string } {
  const cut = path.lastIndexOf("/") + 1;
  return { folder: path.slice(0, cut), file: path.slice(cut) };
}
