import type { FrameSource } from "../capture/from-frames.js";
import { Decoder, type DecoderOptions } from "./decoder.js";
import { Encoder, type EncoderOptions } from "./encoder.js";
import type { DissectOptions } from "./frame-reader.js";
import { dissectFrames, Field, FrameCursor, type CursorOptions, type DissectedFrame } from "./frames.js";
import { SpecSet } from "./spec-set.js";

export type { SpecOptions } from "./spec-set.js";

/** A set of checked specs, and all that can be done with it. */
export class Specs extends SpecSet {
  private readonly fieldsByName = new Map<string, Field>();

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
    if (!field)
      this.fieldsByName.set(name, (field = new Field(this, this.handle(name), this.fieldsByName.size)));
    return field;
  }
}
