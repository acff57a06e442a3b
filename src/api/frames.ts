import { Bytes } from "../interpret/bytes.js";
import { sliceBatch, type FrameBatch } from "../capture/batch.js";
import type { Capture } from "../capture/capture.js";
import { captureOf, FramePacker, type FrameInput, type FrameSource } from "../capture/from-frames.js";
import type { Diagnostic } from "../decode/diagnostic.js";
import { Struct } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import { toJson } from "../output/escape.js";
import { FieldStyles } from "../output/field-columns.js";
import { Members } from "../output/members.js";
import {
  plainInteger,
  PlainMaker,
  type PlainFrame,
  type PlainLayer,
  type PlainValue,
} from "../output/plain.js";
import { Summary } from "../output/summary.js";
import { TextBuffer } from "../output/text-buffer.js";
import { epochText } from "../output/times.js";
import { valueText } from "../output/values.js";
import { EVERYTHING } from "../runtime/demand.js";
import {
  LONG,
  NOWHERE,
  OFFSET_SHIFT,
  startOf,
  UNKNOWN_PLACE,
  UP_SHIFT,
  widthOf,
} from "../runtime/field-place.js";
import type { FieldHandle, FieldInfo } from "../runtime/fields.js";
import type { Frame } from "../runtime/frame.js";
import { UsageError } from "./errors.js";
import { FrameReader, type DissectOptions } from "./frame-reader.js";
import type { Specs } from "./specs.js";

/** A field name, resolved once. */
export class Field {
  readonly name: string;
  /** @internal */
  readonly styles: FieldStyles;
  /** @internal */
  readonly id: number;
  /** @internal */
  readonly holdsBytes: boolean;

  /** @internal */
  constructor(
    /** @internal */ readonly specs: Specs,
    /** @internal */ readonly handle: FieldHandle,
    /** @internal Small and dense among the fields of its specs. */ readonly index: number,
  ) {
    this.name = handle.name;
    this.id = handle.id;
    this.holdsBytes = handle.type.kind === "bytes";
    this.styles = new FieldStyles(specs.program);
  }
}

export interface CursorOptions extends DissectOptions {
  /** The only fields that will be read, so that all other work is left out. Without it, anything may be read. */
  readonly fields?: readonly (Field | string)[];
  /** Diagnostics cost time, so they are collected only with this. */
  readonly diagnostics?: boolean;
}

/** What the frames of one run share. */
class Run {
  readonly reader: FrameReader;
  readonly plain: PlainMaker;
  readonly summary: Summary;
  /** By `Field.index`; null if every field may be read. */
  readonly declared: (Specs | undefined)[] | null = null;
  readonly hasDiagnostics: boolean;

  constructor(
    readonly specs: Specs,
    options: CursorOptions,
  ) {
    const fields = options.fields?.map((field) =>
      specs.field(typeof field === "string" ? field : field.name),
    );
    this.reader = new FrameReader(specs, options, {
      fields: fields?.map(({ handle }) => handle),
      diagnostics: options.diagnostics,
    });
    const { network } = this.reader.dissector;
    this.plain = new PlainMaker(network, new Members(specs.program, "layer"));
    this.summary = new Summary(specs.program);
    this.hasDiagnostics = network.diagnosing;
    if (!fields) return;
    const declared: (Specs | undefined)[] = (this.declared = []);
    for (const { index } of fields) declared[index] = specs;
  }
}

const scratch = new TextBuffer();

/** Four at a time, which for an address is sooner than making a view of them. */
function copyBytes(source: DataView, start: number, size: number, target: Uint8Array, offset: number): void {
  let done = 0;
  for (; done + 4 <= size; done += 4) {
    const word = source.getInt32((start + done) | 0, true);
    const at = (offset + done) | 0;
    target[at] = word;
    target[(at + 1) | 0] = word >> 8;
    target[(at + 2) | 0] = word >> 16;
    target[(at + 3) | 0] = word >> 24;
  }
  for (; done < size; done++) target[offset + done] = source.getUint8(start + done);
}

export class DissectedFrame {
  readonly #frame: Frame;
  readonly #run: Run;
  readonly #specs: Specs;

  /** @internal */
  constructor(frame: Frame, run: Run) {
    this.#frame = frame;
    this.#run = run;
    this.#specs = run.specs;
  }

  /** Counted from 1. */
  get number(): number {
    return this.#frame.number;
  }

  /** Seconds since 1970, with nine decimals. */
  get time(): string | null {
    return epochText(this.#frame);
  }

  /** On the wire. */
  get length(): number {
    return this.#frame.length;
  }

  get captured(): number {
    return this.#frame.captured;
  }

  /** The LINKTYPE number. */
  get link(): number {
    return this.#frame.link;
  }

  get bytes(): Uint8Array {
    return this.#frame.bytes.view();
  }

  get layers(): PlainLayer[] {
    return this.#run.plain.layers(this.#whole());
  }

  get diagnostics(): readonly Diagnostic[] {
    if (!this.#run.hasDiagnostics)
      throw new UsageError("this cursor collects no diagnostics", "give it diagnostics: true");
    return this.#frame.diagnostics;
  }

  /** The info column of its summary line. */
  get summary(): string {
    const { summary } = this.#run;
    summary.info(scratch, this.#whole(), summary.top(this.#frame));
    return scratch.takeString();
  }

  /** The first occurrence. An address is text, an enumeration a number, and a time a number of seconds. */
  get(field: Field | string): PlainValue | undefined {
    return this.getAll(field)[0];
  }

  /** Every occurrence, in tree order. */
  getAll(name: Field | string): PlainValue[] {
    const field = this.#resolve(name);
    const values: PlainValue[] = [];
    field.handle.each(this.#frame, (value, info) => values.push(this.#plain(field, value, info)));
    return values;
  }

  has(field: Field | string): boolean {
    return this.#resolve(field).handle.first(this.#frame) !== undefined;
  }

  /** The first occurrence as a number, or NaN, with nothing allocated. Up to six bytes count as an integer. */
  numeric(field: Field): number {
    // Callers read several fields, and the engine inlines them all only while this is short and calls nothing.
    const frame = this.#frame;
    const { places } = frame;
    if (field.specs === this.#specs && field.id < places.length) {
      const place = places[field.id];
      if ((place & LONG) === 0)
        return (frame.view.getInt32(frame.origin + (place >> OFFSET_SHIFT)) << (place >> UP_SHIFT)) >>> place;
      if (place === NOWHERE) return NaN;
    }
    return this.#slowNumeric(field);
  }

  /** Copies the bytes of the first occurrence, such as an IPv6 address, and returns how many; 0 if there are none. */
  copy(field: Field, target: Uint8Array, offset = 0): number {
    const place = this.#knownPlace(field);
    const size = widthOf(place) >> 3;
    if (place >= 0 && (place & LONG) !== 0 && field.holdsBytes && offset + size <= target.length) {
      const { view, origin } = this.#frame;
      copyBytes(view, origin + (startOf(place) >> 3), size, target, offset);
      return size;
    }
    const value = this.#resolve(field).handle.first(this.#frame);
    if (!(value instanceof Bytes)) return 0;
    const length = Math.min(value.length, target.length - offset);
    for (let index = 0; index < length; index++) target[offset + index] = value.data[value.start + index];
    return length;
  }

  /** Every occurrence as `-T fields` prints it. */
  text(name: Field | string): string {
    const field = this.#resolve(name);
    const texts: string[] = [];
    field.handle.each(this.#frame, (value, info) =>
      texts.push(
        valueText(
          value instanceof Struct ? (this.#frame.summaryOf(value) ?? "1") : value,
          field.styles.of(info),
        ),
      ),
    );
    return texts.join(",");
  }

  toObject(): PlainFrame {
    return this.#run.plain.frame(this.#whole());
  }

  /** What `-T ndjson` prints. */
  toJSON(): unknown {
    return JSON.parse(toJson(this.toObject()));
  }

  /** A frame that stays valid for as long as it is held. Only a cursor's frame needs this. */
  keep(): DissectedFrame {
    return new DissectedFrame(this.#frame.keep(), this.#run);
  }

  #knownPlace(field: Field): number {
    return field.specs === this.#specs ? this.#frame.knownPlace(field.id) : UNKNOWN_PLACE;
  }

  #slowNumeric(field: Field): number {
    return this.#resolve(field).handle.number(this.#frame);
  }

  #resolve(name: Field | string): Field {
    const { specs, declared } = this.#run;
    const field = typeof name === "string" ? specs.field(name) : name;
    if (field.specs === (declared === null ? specs : declared[field.index])) return field;
    if (field.specs !== specs) return this.#resolve(field.name);
    throw new UsageError(`${field.name} is not among this cursor's fields`);
  }

  #whole(): Frame {
    if (this.#run.declared === null) return this.#frame;
    throw new UsageError(
      "this cursor dissects only what its fields need",
      "leave out fields to read whole frames",
    );
  }

  #plain(field: Field, value: Value, info: FieldInfo): PlainValue {
    const style = field.styles.of(info);
    if (typeof value !== "number" && typeof value !== "bigint") return this.#run.plain.value(value, style);
    return style.format === "seconds" ? Number(valueText(value, style)) : plainInteger(value, style);
  }
}

/** The fast form. It reuses one frame, which is valid only until the next one is read. */
export class FrameCursor {
  private readonly run: Run;
  private readonly frame: DissectedFrame;
  private packer: FramePacker | undefined;

  /** @internal */
  constructor(specs: Specs, options: CursorOptions) {
    this.run = new Run(specs, options);
    this.frame = new DissectedFrame(this.run.reader.dissector.network.frame, this.run);
  }

  /** Calls `visit` for each frame that passes the filter, until it returns false. */
  async scan(source: FrameSource, visit: (frame: DissectedFrame) => unknown): Promise<void> {
    const { reader } = this.run;
    const batches = reader.read(
      captureOf(source),
      (frame) => !reader.matches(frame) || visit(this.frame) !== false,
    );
    while (!(await batches.next()).done);
  }

  /** The next frame, from a batch of `capture.batches()`; null if it does not pass the filter. */
  read(batch: FrameBatch, index: number): DissectedFrame | null {
    const { reader } = this.run;
    return reader.matches(reader.dissector.dissect(batch, index)) ? this.frame : null;
  }

  /** The next frame, from its bytes; null if it does not pass the filter. */
  push(frame: FrameInput): DissectedFrame | null {
    const packer = (this.packer ??= new FramePacker());
    packer.reset();
    packer.add(frame instanceof Uint8Array ? { data: frame } : frame);
    return this.read(packer.batch, 0);
  }
}

export function dissectFrames(
  specs: Specs,
  source: FrameSource,
  options: DissectOptions,
): AsyncGenerator<DissectedFrame> {
  // Outside the generator, so that a bad filter throws at the call.
  return keptFrames(new Run(specs, { ...options, ...EVERYTHING, fields: undefined }), source);
}

/** Kept frames wait until their batch is done, and more than this many would outlive the young heap. */
const KEPT_AT_ONCE = 256;

function inSmallBatches(capture: Capture): Pick<Capture, "batches" | "live"> {
  return {
    live: capture.live,
    async *batches() {
      for await (const batch of capture.batches()) {
        for (let from = 0; from < batch.count; from += KEPT_AT_ONCE)
          yield sliceBatch(batch, from, Math.min(batch.count, from + KEPT_AT_ONCE));
      }
    },
  };
}

async function* keptFrames(run: Run, source: FrameSource): AsyncGenerator<DissectedFrame> {
  const capture = captureOf(source);
  const ready: DissectedFrame[] = [];
  const collect = (frame: Frame): boolean => {
    if (run.reader.matches(frame)) ready.push(new DissectedFrame(frame.keep(), run));
    return true;
  };
  const batches = run.reader.read(inSmallBatches(capture), collect, capture.live);
  try {
    while (!(await batches.next()).done) for (const frame of ready.splice(0)) yield frame;
  } catch (error) {
    yield* ready.splice(0);
    throw error;
  } finally {
    await batches.return(undefined);
  }
  yield* ready;
}
