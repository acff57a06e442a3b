import type { FunctionDef } from "../../model/expression.js";
import type { Module } from "../../model/module.js";
import type { Problems } from "../../syntax/problem.js";
import type { SourceText } from "../../syntax/source.js";
import type { FrontEnd, SpecFiles } from "../front-end.js";
import { checkModules } from "./check.js";
import { ModuleLoader } from "./imports.js";
import { findBerReader } from "./lower-asn1.js";
import { lowerModule } from "./lower.js";
import { parseFile } from "./parser.js";

export const frontEnd: FrontEnd = {
  parse(source: SourceText, problems: Problems): void {
    parseFile(source, problems);
  },

  load(entries: readonly SourceText[], files: SpecFiles, problems: Problems): Module[] {
    const errors = problems.errorCount;
    const loader = new ModuleLoader(entries, files, problems);
    const named = new Set(entries.map((entry) => loader.load(entry)));
    const modules = loader.modules.filter((module) => !loader.broken.has(module));
    const types = checkModules(modules, problems);
    if (problems.errorCount > errors) return [];
    const berReader = (): FunctionDef | undefined => findBerReader(files);
    return modules.map((module) => lowerModule(module, types, !named.has(module), berReader));
  },
};
