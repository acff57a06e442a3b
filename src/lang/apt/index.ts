import type { Problems } from "../../syntax/problem.js";
import type { SourceText } from "../../syntax/source.js";
import { readImport } from "../beside.js";
import type { FrontEnd, SpecFiles } from "../front-end.js";
import type * as ast from "./ast.js";
import { check } from "./check.js";
import { Lowering } from "./lower.js";
import { parse } from "./parser.js";

export const frontEnd: FrontEnd = {
  parse(source, problems) {
    parse(source, problems);
  },

  load(entries, files, problems) {
    const lowering = new Lowering();
    for (const entry of entries) {
      const errors = problems.errorCount;
      const items = withImports(entry, files, problems);
      // What a syntax error left out would only show again as unknown names.
      if (problems.errorCount > errors) continue;
      const program = check(items, problems);
      if (problems.errorCount === errors) lowering.add(entry, program);
    }
    return [...lowering.modules.values()];
  },
};

/** An import stands for the text of its file, which counts once however often it is imported. */
function withImports(entry: SourceText, files: SpecFiles, problems: Problems): ast.Item[] {
  const seen = new Set<SourceText>();
  const expand = (source: SourceText, chain: readonly SourceText[]): ast.Item[] => {
    seen.add(source);
    return parse(source, problems).flatMap((item) => {
      if (item.kind !== "import") return [item];
      const { text, span } = item.file;
      const imported = readImport(source, text, files);
      if (!imported)
        problems.error(span, `cannot find "${text}"`, "put it beside this file, or name its folder with -I");
      else if (chain.includes(imported)) {
        problems.error(span, `import cycle: ${[...chain, imported].map(({ name }) => name).join(" -> ")}`);
      } else if (!seen.has(imported)) return [item, ...expand(imported, [...chain, imported])];
      return [];
    });
  };
  return expand(entry, [entry]);
}
