import type { Diagnostic } from "../decode/diagnostic.js";
import { Slabs } from "../decode/slabs.js";
import { Trace } from "../decode/trace.js";
import type { Value } from "../interpret/value.js";
import type { Members } from "../output/members.js";
import { MouldMaker } from "../output/mould-maker.js";
import { MouldInput, type Mould } from "../output/mould.js";
import type { PlainMaker } from "../output/plain.js";
import type { DecodedMessage, MessageDecoder } from "../runtime/message-decoder.js";
import { OutcomeCache } from "../runtime/outcome-cache.js";

/** A valid message, of which others will decode alike. */
export interface KnownMessage extends Omit<DecodedMessage, "record"> {
  readonly mould: Mould;
}

/** A decoder that sees fewer messages learns nothing. */
const FIRST_MESSAGES = 64;
const LEARNING_COST = 64;
const MOST_VERDICTS = 4096;
/** The engine keeps an array of this size in its heap, and is slow to give it a buffer. */
const SMALL_ARRAY = 64;
/** So many are copied sooner four at a time than through an array of them. */
const FEW_BYTES = 192;
const LARGEST_BUFFER = 2 ** 31;
const NO_DIAGNOSTICS: readonly Diagnostic[] = Object.freeze([]);

/** Spares a decoder the messages that agree with an earlier one in their length, and in all that it compared. */
export class RepeatedMessages {
  private readonly small = new Uint8Array(SMALL_ARRAY);
  private readonly smallView: DataView = new DataView(this.small.buffer);
  /** The bytes that `find` was last given. */
  readonly input = new MouldInput(this.small, this.smallView, 0);
  private buffer: ArrayBufferLike | null = null;
  private bufferView = this.smallView;
  private kept = this.input;
  private readonly slabs = new Slabs();
  private readonly trace = new Trace();
  private readonly moulds: MouldMaker;
  private readonly verdicts = new Map<string, KnownMessage>();
  private known: OutcomeCache<KnownMessage> | null = null;
  private count = 0;

  constructor(
    private readonly decoder: MessageDecoder,
    members: Members,
    plain: PlainMaker,
  ) {
    this.moulds = new MouldMaker(members, plain);
  }

  /** Where the last copy of `keep` starts. */
  get keptAt(): number {
    return this.slabs.start;
  }

  find(bytes: Uint8Array, start: number, end: number): KnownMessage | null {
    const { known, input } = this;
    if (known === null || known.isEmpty || !this.lookAt(bytes, end)) return null;
    return known.find(end - start, end - start, input.view, start + input.shift);
  }

  /** Copies what the mould reads of the message that was just found. */
  keep(bytes: Uint8Array, { mould: { reach } }: KnownMessage): MouldInput {
    const { slabs } = this;
    const data = reach > FEW_BYTES ? slabs.copyBytes(bytes, 0, reach) : slabs.take(reach);
    if (data !== this.kept.data) this.kept = new MouldInput(data, new DataView(data.buffer), 0);
    if (reach > FEW_BYTES) return this.kept;
    const { view: from, shift } = this.input;
    const to = this.kept.view;
    const { start } = slabs;
    // The last four overlap those before them, so that nothing past the message is read.
    for (let at = 0; at < reach - 4; at += 4) to.setInt32(start + at, from.getInt32(shift + at, true), true);
    to.setInt32(start + reach - 4, from.getInt32(shift + reach - 4, true), true);
    return this.kept;
  }

  /** For a message that `find` does not know. */
  decode(bytes: Uint8Array, start: number, end: number, values: readonly Value[]): DecodedMessage {
    if (this.known === null && ++this.count === FIRST_MESSAGES) this.known = new OutcomeCache(LEARNING_COST);
    const { known, trace, input } = this;
    if (!known?.learnsFrom(end - start)) return this.decoder.decode(bytes, start, end, values);
    trace.reset();
    const decoded = this.decoder.decode(bytes, start, end, values, trace);
    const windows = decoded.valid && !trace.spoilt ? trace.windows() : null;
    const mould = windows && this.moulds.of(decoded.record);
    if (windows && mould && this.lookAt(bytes, end)) {
      known.add(
        end - start,
        end - start,
        input.view,
        start + input.shift,
        windows,
        this.verdictOf(mould, decoded),
      );
    }
    return decoded;
  }

  private verdictOf(mould: Mould, { consumed }: DecodedMessage): KnownMessage {
    const name = `${mould.id} ${consumed}`;
    const verdict = this.verdicts.get(name) ?? { valid: true, consumed, diagnostics: NO_DIAGNOSTICS, mould };
    if (this.verdicts.size < MOST_VERDICTS) this.verdicts.set(name, verdict);
    return verdict;
  }

  /** Points `input` at these bytes, unless they lie too far into their buffer. */
  private lookAt(bytes: Uint8Array, end: number): boolean {
    const { input } = this;
    if (bytes.length <= SMALL_ARRAY) {
      this.small.set(bytes);
      input.view = this.smallView;
      input.shift = 0;
    } else if (bytes !== input.data) {
      const { buffer, byteOffset } = bytes;
      if (byteOffset + end >= LARGEST_BUFFER) return false;
      if (buffer !== this.buffer) this.bufferView = new DataView((this.buffer = buffer));
      input.view = this.bufferView;
      input.shift = byteOffset | 0;
    } else return input.shift + end < LARGEST_BUFFER;
    input.data = bytes;
    return true;
  }
}
