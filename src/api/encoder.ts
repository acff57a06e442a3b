import type { Value } from "../interpret/value.js";
import type { RecordDef } from "../model/record.js";
import { MessageEncoder } from "../runtime/message-encoder.js";
import { checksumsOf } from "./checksums.js";
import type { DecoderOptions } from "./decoder.js";
import { findType } from "./find-type.js";
import { namedParameters, parameterValue, type Parameters } from "./parameters.js";
import type { Specs } from "./specs.js";

export type EncoderOptions = Pick<DecoderOptions, "parameters" | "checksums">;

/** Encodes whole messages of one type: the inverse of a decoder's `toObject`. */
export class Encoder {
  /** The type's full name. */
  readonly type: string;
  private readonly def: RecordDef;
  private readonly engine: MessageEncoder;
  private readonly parameters: Map<string, Value>;

  /** @internal */
  constructor(
    private readonly specs: Specs,
    type: string,
    options: EncoderOptions,
  ) {
    const { program, limits, modules } = specs;
    this.def = program.record(findType(specs, type).id);
    this.type = this.def.name;
    this.parameters = this.valuesOf(options.parameters);
    this.engine = new MessageEncoder(program, this.def.id, {
      limits,
      host: specs.options.host,
      log: specs.options.log,
      checksums: checksumsOf(specs, options.checksums),
      refinements: modules.flatMap(({ refinements }) => refinements),
    });
  }

  /**
   * Fills in the constants, lengths, counts, checksums and parameters that are left out and follow from the spec.
   * Throws an `EncodeError`, which names the fields, for a value that breaks the spec.
   */
  encode(value: object, options?: Pick<EncoderOptions, "parameters">): Uint8Array {
    return this.engine.encode(value, new Map([...this.parameters, ...this.valuesOf(options?.parameters)]));
  }

  private valuesOf(parameters: Parameters = {}): Map<string, Value> {
    const given = namedParameters(this.def, parameters);
    return new Map(
      Array.from(given, ([field, value]) => [field.name, parameterValue(this.specs.program, field, value)]),
    );
  }
}
