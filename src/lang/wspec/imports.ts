import { DEFAULT_LIMITS } from "../../limits.js";
import type { Problems } from "../../syntax/problem.js";
import type { SourceText } from "../../syntax/source.js";
import type { SpecFiles } from "../front-end.js";
import type { Import } from "./ast.js";
import { applyImport, declareModule } from "./link.js";
import { parseFile } from "./parser.js";
import type { Module } from "./scope.js";

function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/") + 1);
}

/** Reads files and all that they import. */
export class ModuleLoader {
  /** Each after the modules that it imports. */
  readonly modules: Module[] = [];
  /** Those with a syntax error: checking what is left of them would report its echoes. */
  readonly broken = new Set<Module>();
  private readonly loaded = new Map<SourceText, Module>();
  private readonly open: Module[] = [];

  constructor(
    private readonly entries: readonly SourceText[],
    private readonly files: SpecFiles,
    private readonly problems: Problems,
  ) {}

  load(source: SourceText, entry = source): Module {
    const { problems } = this;
    const known = this.loaded.get(source);
    if (known) return known;
    const errors = problems.errorCount;
    const file = parseFile(source, problems);
    const parsed = problems.errorCount === errors;
    const module = declareModule(source, file, problems);
    this.makeNameUnique(module);
    this.loaded.set(source, module);
    if (!parsed) this.broken.add(module);
    this.open.push(module);
    for (const statement of file.imports) {
      const from = this.imported(statement, source, entry);
      if (from && !this.broken.has(from)) applyImport(module, statement, from, problems);
      else module.incomplete = true;
    }
    this.open.pop();
    this.modules.push(module);
    return module;
  }

  /** The `module` line is only a label, so unrelated files may share one. */
  private makeNameUnique(module: Module): void {
    const taken = new Set([...this.loaded.values()].map(({ name }) => name));
    const declared = module.name;
    for (let copy = 2; taken.has(module.name); copy++) module.name = `${declared}_${copy}`;
  }

  private imported(statement: Import, importer: SourceText, entry: SourceText): Module | undefined {
    const { span, module: parts } = statement;
    const relative = `${parts.join("/")}.wspec`;
    const names = parts.length === 1 ? [relative, `${parts[0]}/${relative}`] : [relative];
    const folders = [
      ...this.files.importFolders.map((folder) => `${folder.replace(/\/$/, "")}/`),
      folderOf(entry.name),
      folderOf(importer.name),
    ];
    const paths = folders.flatMap((folder) => names.map((name) => folder + name));
    // A folder given as a whole holds its own imports, wherever the importing file is in it.
    const source =
      this.firstOf(paths) ?? this.entries.find(({ name }) => `/${name}`.endsWith(`/${relative}`));
    if (!source) {
      this.problems.error(
        span,
        `cannot find module ${parts.join(".")}`,
        `put ${relative} beside the spec, or name its folder with -I`,
      );
      return undefined;
    }
    const start = this.open.findIndex((module) => module === this.loaded.get(source));
    if (start >= 0) {
      const cycle = [...this.open.slice(start), this.open[start]].map(({ name }) => name);
      this.problems.error(span, `modules import each other: ${cycle.join(" -> ")}`);
    } else if (this.open.length > DEFAULT_LIMITS.depth) {
      this.problems.error(span, `imports are nested more than ${DEFAULT_LIMITS.depth} deep`);
    } else return this.load(source, entry);
    return undefined;
  }

  private firstOf(paths: readonly string[]): SourceText | undefined {
    for (const path of paths) {
      const source = this.files.read(path);
      if (source) return source;
    }
    return undefined;
  }
}
