import type { FrontEnd } from "../front-end.js";
import { checkFiles } from "./imports.js";
import { lowerPackages } from "./lower.js";
import { parsePackage } from "./parser.js";

export const frontEnd: FrontEnd = {
  parse(source, problems) {
    parsePackage(source, problems);
  },

  load(entries, files, problems) {
    const errorsBefore = problems.errorCount;
    const packages = checkFiles(entries, files, problems);
    return problems.errorCount > errorsBefore ? [] : lowerPackages(packages);
  },
};
