import type { FrontEnd } from "../front-end.js";
import { declareModules } from "./check.js";
import { loadModules } from "./imports.js";
import { lowerModules } from "./lower.js";
import { parseDocument } from "./parser.js";

export const frontEnd: FrontEnd = {
  parse(source, problems) {
    parseDocument(source, problems);
  },

  load(entries, files, problems) {
    const errorsBefore = problems.errorCount;
    const sources = loadModules(entries, files, problems);
    // A syntax error or a missing import leaves names undeclared, which would bury it under false reports.
    return problems.errorCount > errorsBefore ? [] : lowerModules(declareModules(sources, problems));
  },
};
