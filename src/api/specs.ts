import { DEFAULT_LIMITS, type Limits } from "../limits.js";
import type { Module } from "../model/module.js";
import type { Program } from "../model/program.js";
import type { DiagnosticLevel } from "../model/wire.js";
import type { Problem } from "../syntax/problem.js";
import type { FrameSource } from "../capture/from-frames.js";
import { FieldCatalog } from "../runtime/fields.js";
import { didYouMean } from "../syntax/suggest.js";
import { Decoder, type DecoderOptions } from "./decoder.js";
import { Encoder, type EncoderOptions } from "./encoder.js";
import { UsageError } from "./errors.js";
import type { DissectOptions } from "./frame-reader.js";
import { dissectFrames, Field, FrameCursor, type CursorOptions, type DissectedFrame } from "./frames.js";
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
  private readonly fieldsByName = new Map<string, Field>();
  private knownFields: FieldCatalog | undefined;

  /** @internal */
  constructor(linked: LinkedSpecs, options: SpecOptions) {
    this.program = linked.program;
    this.modules = linked.modules;
    this.problems = linked.problems;
    this.options = options;
    this.limits = { ...DEFAULT_LIMITS, ...options.limits };
  }

  /** @internal */
  get catalog(): FieldCatalog {
    return (this.knownFields ??= new FieldCatalog(this.program));
  }

  /** `type` is named as its language names it, or by its last part where that is unambiguous. */
  decoder(type: string, options: DecoderOptions = {}): Decoder {
    return new Decoder(this, type, options);
  }

  encoder(type: string, options: EncoderOptions = {}): Encoder {
    return new Encoder(this, type, options);
  }

  /** The frames that pass the filter. Each stays valid for as long as it is held. */
  dissect(source: FrameSource, options: DissectOptions = {}): AsyncGenerator<DissectedFrame> {
    return dissectFrames(this, source, options);
  }

  /** The fast form of `dissect`, for one capture. */
  cursor(options: CursorOptions = {}): FrameCursor {
    return new FrameCursor(this, options);
  }

  /** A Wireshark name such as `ip.src`, or `Module.Message.Field` in any letter case. */
  field(name: string): Field {
    let field = this.fieldsByName.get(name);
    if (!field) {
      const handle = this.catalog.resolve(name);
      if (!handle)
        throw new UsageError(
          `no field is called "${name}"`,
          didYouMean(name, this.fieldNames()) ?? "`wirelens fields` lists them",
        );
      this.fieldsByName.set(name, (field = new Field(this, handle, this.fieldsByName.size)));
    }
    return field;
  }

  /** Every name that `field` and filters take. */
  fieldNames(): string[] {
    return [...new Set(this.catalog.entries().map(({ name }) => name))];
  }
}
