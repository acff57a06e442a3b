import { DEFAULT_LIMITS, type Limits } from "../limits.js";
import type { Module } from "../model/module.js";
import type { Program } from "../model/program.js";
import type { DiagnosticLevel } from "../model/wire.js";
import type { Problem } from "../syntax/problem.js";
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

/** A set of checked specs, and all that can be done with it. */
export class Specs {
  /** Warnings and notes from loading. */
  readonly problems: readonly Problem[];
  readonly limits: Readonly<Limits>;
  /** @internal */
  readonly program: Program;
  /** @internal The user's own modules. */
  readonly modules: readonly Module[];
  /** @internal */
  readonly options: SpecOptions;

  /** @internal */
  constructor(linked: LinkedSpecs, options: SpecOptions) {
    this.program = linked.program;
    this.modules = linked.modules;
    this.problems = linked.problems;
    this.options = options;
    this.limits = { ...DEFAULT_LIMITS, ...options.limits };
  }
}
