import { limitsWith, type Limits } from "../limits.js";
import type { Module } from "../model/module.js";
import type { Program } from "../model/program.js";
import type { DiagnosticLevel } from "../model/wire.js";
import { FieldCatalog, type FieldHandle } from "../runtime/fields.js";
import type { Problem } from "../syntax/problem.js";
import { didYouMean } from "../syntax/suggest.js";
import { UsageError } from "./errors.js";
import type { LinkedSpecs } from "./link.js";

export interface SpecOptions {
  /** False leaves the bundled library out. */
  readonly builtin?: boolean;
  /** The only outside functions that a spec can call, by name. */
  readonly host?: Readonly<Record<string, unknown>>;
  readonly limits?: Partial<Limits>;
  /** Receives what specs log. */
  readonly log?: (level: DiagnosticLevel, text: string) => void;
}

/** Checked specs. `Specs` adds the library's calls, whose code the `dissect` command need not load. */
export class SpecSet {
  /** Warnings and notes from loading. */
  readonly problems: readonly Problem[];
  readonly limits: Readonly<Limits>;
  /** @internal */
  readonly program: Program;
  /** @internal The user's own modules. */
  readonly modules: readonly Module[];
  /** @internal */
  readonly options: SpecOptions;
  private knownFields: FieldCatalog | undefined;

  /** @internal */
  constructor(linked: LinkedSpecs, options: SpecOptions) {
    this.program = linked.program;
    this.modules = linked.modules;
    this.problems = linked.problems;
    this.options = options;
    this.limits = limitsWith(options.limits);
  }

  /** @internal */
  get catalog(): FieldCatalog {
    return (this.knownFields ??= new FieldCatalog(this.program));
  }

  /** Every name that fields and filters take. */
  fieldNames(): string[] {
    return [...new Set(this.catalog.entries().map(({ name }) => name))];
  }

  /** @internal */
  handle(name: string): FieldHandle {
    const handle = this.catalog.resolve(name);
    if (handle) return handle;
    throw new UsageError(
      `no field is called "${name}"`,
      didYouMean(name, this.fieldNames()) ?? "`wirelens fields` lists them",
    );
  }
}
