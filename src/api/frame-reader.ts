import type { FrameBatch } from "../capture/batch.js";
import { copyFrame, type Capture } from "../capture/capture.js";
import { FramePacker } from "../capture/from-frames.js";
import type { Program } from "../model/program.js";
import type { ChecksumAlgorithm } from "../model/wire.js";
import type { Demand } from "../runtime/demand.js";
import { Dissector, type DissectorOptions } from "../runtime/dissector.js";
import type { Frame } from "../runtime/frame.js";
import { attachmentsOf } from "./decode-as.js";
import { checksumsOf } from "./checksums.js";
import { compileFilter, type Filter } from "../filter/index.js";
import type { Parameters } from "./parameters.js";
import type { SpecSet } from "./spec-set.js";

export interface DissectOptions {
  /** A display filter, in Wireshark's syntax. */
  readonly filter?: string;
  /** Rules as `-d` takes them: `udp.port==9000,My::Packet`. */
  readonly decodeAs?: string | readonly string[];
  /** Parameters of the types in `decodeAs`. The value `"length"` stands for the payload's length. */
  readonly parameters?: Parameters;
  /** Algorithms for the checksums whose spec names none. */
  readonly checksums?: Readonly<Record<string, ChecksumAlgorithm>>;
  /** Off by default, since offload leaves wrong checksums in ordinary captures. */
  readonly verifyChecksums?: boolean;
  /** The text of a key log in the NSS format. */
  readonly keyLog?: string;
  /** The last frame also gets the stream messages that the input ends in, as far as they go. */
  readonly unfinished?: boolean;
}

export type Observers = Pick<DissectorOptions, "onPaired" | "onStream" | "watches">;

/** Takes one capture through the dissector. Every front door reads frames with it. */
export class FrameReader<Kind extends Dissector = Dissector> {
  dissector: Kind;
  private filter: Filter | undefined;

  constructor(
    specs: SpecSet,
    options: DissectOptions,
    demand: Demand,
    observers: Observers = {},
    dissectorOf = (program: Program, given: DissectorOptions): Kind => new Dissector(program, given) as Kind,
  ) {
    const filter = (this.filter = options.filter?.trim()
      ? compileFilter(options.filter, specs.catalog)
      : undefined);
    const fields = filter?.fields ?? [];
    this.dissector = dissectorOf(specs.program, {
      ...observers,
      limits: specs.limits,
      host: specs.options.host,
      log: specs.options.log,
      demand: {
        summaries: demand.summaries,
        sieve: demand.diagnostics || observers.onPaired ? undefined : filter,
        fields: demand.fields && [...demand.fields, ...fields],
        hiddenFields: demand.hiddenFields && [...demand.hiddenFields, ...fields],
        diagnostics: demand.diagnostics || fields.some((field) => field.demand === "diagnostics"),
      },
      attachments: attachmentsOf(specs, [options.decodeAs ?? []].flat(), options.parameters ?? {}),
      checksums: checksumsOf(specs, options.checksums),
      settings: options.verifyChecksums ? ["verify-checksums"] : [],
      keyLog: options.keyLog,
      unfinished: options.unfinished,
    });
  }

  /** Goes on with another reader's specs. Only for live frames, and between batches. */
  switchTo({ dissector, filter }: FrameReader<Kind>): void {
    dissector.resume(this.dissector.place);
    this.dissector = dissector;
    this.filter = filter;
  }

  /** Only a frame that passes may be read. */
  matches(frame: Frame): boolean {
    if (this.filter === undefined) return true;
    if (!this.filter.matches(frame)) return false;
    if (this.dissector.network.showsAll) frame.unfold();
    return true;
  }

  /**
   * Gives `visit` every frame, filtered or not, until it returns false, and yields the count after each batch.
   * While a stream has a hole, a batch's last frame waits for the next batch: if the input ends there,
   * the messages behind the hole join it. A `live` capture holds nothing back.
   */
  async *read(
    capture: Pick<Capture, "batches" | "live">,
    visit: (frame: Frame) => boolean,
    live = capture.live,
  ): AsyncGenerator<number> {
    let held: Frame | null = null;
    try {
      for await (const batch of capture.batches()) {
        if (batch.count === 0) continue;
        const waiting = held;
        held = null;
        if (waiting && !visit(waiting)) return;
        const last = this.visitAllButLast(batch, visit);
        if (last === null) return;
        if (!live && this.dissector.hasHoles) held = hold(last, batch);
        else if (!visit(last)) return;
        yield last.number;
      }
    } finally {
      if (held) visit(this.dissector.finish());
    }
  }

  /** Returns the last frame, dissected, or null if `visit` has had enough. */
  private visitAllButLast(batch: FrameBatch, visit: (frame: Frame) => boolean): Frame | null {
    const { dissector } = this;
    const last = batch.count - 1;
    for (let index = 0; index < last; index++) if (!visit(dissector.dissect(batch, index))) return null;
    return dissector.dissect(batch, last);
  }
}

/** Makes the dissector's frame independent of its batch. */
function hold(frame: Frame, batch: FrameBatch): Frame {
  const packer = new FramePacker();
  packer.add(copyFrame(batch, frame.index));
  packer.batch.nanosecondTimes = batch.nanosecondTimes ?? false;
  frame.keep();
  frame.tape.owner = frame;
  frame.batch = packer.batch;
  frame.index = 0;
  return frame;
}
