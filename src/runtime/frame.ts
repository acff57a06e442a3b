import { NONE, type FrameBatch, type FrameExtras } from "../capture/batch.js";
import type { Diagnostic } from "../decode/diagnostic.js";
import type { Engine } from "../decode/engine.js";
import { ABSENT, FIRST, LAST, OK, SOURCE, START, STATE, type Tape } from "../decode/tape.js";
import { guardUnreached } from "../decode/unfinished.js";
import { Bytes } from "../interpret/bytes.js";
import { Env } from "../interpret/host.js";
import type { Shape } from "../interpret/shape.js";
import { retain, type Struct } from "../interpret/struct.js";
import type { TextSink } from "../interpret/text.js";
import type { Value } from "../interpret/value.js";
import type { Expr } from "../model/expression.js";
import type { Shortcut } from "./shortcut.js";
import { layerNameOf } from "./catalogue.js";
import { NO_PLACES, UNKNOWN_PLACE } from "./field-place.js";

export const NO_LAYER = -1;
const NANOSECONDS = 1e9;

/** The last whole seconds that took a `bigint`, which the next frames are likely to share. */
let longSeconds = 0;
let longNanoseconds = 0n;
const NO_VIEW: DataView = new DataView(new ArrayBuffer(0));

/** One message of a frame. It is on the frame's tape at `at`, or else it is `record`. */
export class Layer {
  at = ABSENT;
  record: Struct | null = null;
  /** The index of the layer that carries it. */
  below = NO_LAYER;
  /** The table that offered it, and under which key; an undecoded payload is known by these alone. */
  table: string | null = null;
  key = 0;
  quoted = false;

  constructor(public shape: Shape) {}

  copy(): Layer {
    const copy = new Layer(this.shape);
    copy.at = this.at;
    copy.record = this.record;
    copy.below = this.below;
    copy.table = this.table;
    copy.key = this.key;
    copy.quoted = this.quoted;
    return copy;
  }
}

/** A dissected frame. The dissector reuses it, and its bytes, for the next one, unless `keep` is called. */
export class Frame {
  number = 0;
  seconds = 0;
  /** `NONE` in a frame without a time. */
  nanoseconds = NONE;
  length = 0;
  captured = 0;
  link = 0;
  interfaceId = NONE;
  /** The time of the first frame that has one, and of the last two. `seconds` belongs to `lastNanoseconds`. */
  firstSeconds = NaN;
  firstNanoseconds = 0;
  previousSeconds = 0;
  previousNanoseconds = 0;
  lastNanoseconds = 0;
  /** Where it came from; valid only until the next batch is read. */
  batch: FrameBatch | null = null;
  index = 0;
  extras: FrameExtras | undefined = undefined;
  interfaceName: string | undefined = undefined;
  /** Only the first `layerCount` are in use. */
  layers: Layer[] = [];
  layerCount = 0;
  /** The shortcut that gave all of it, if one did. Its tape and layers are then empty until `unfold`. */
  shortcut: Shortcut | null = null;
  /** What that shortcut knows of the demanded fields, by their ids. Places count from `origin` in `view`. */
  places = NO_PLACES;
  view = NO_VIEW;
  origin = 0;

  constructor(
    readonly engine: Engine,
    public tape: Tape,
  ) {}

  get hasTime(): boolean {
    return this.nanoseconds !== NONE;
  }

  /** Nanoseconds since the first frame, and since the one before. Exact for up to 104 days. */
  get sinceFirst(): number {
    const whole = (this.seconds - this.firstSeconds) * NANOSECONDS;
    return whole + (this.lastNanoseconds - this.firstNanoseconds) || 0;
  }

  get sincePrevious(): number {
    return (
      (this.seconds - this.previousSeconds) * NANOSECONDS + (this.lastNanoseconds - this.previousNanoseconds)
    );
  }

  get exactSincePrevious(): number | bigint {
    if (Number.isSafeInteger(this.sincePrevious)) return this.sincePrevious;
    const whole = BigInt(this.seconds - this.previousSeconds) * BigInt(NANOSECONDS);
    return whole + BigInt(this.lastNanoseconds - this.previousNanoseconds);
  }

  /** `sinceFirst` without its limit, for captures that were merged from different years. */
  get exactSinceFirst(): number | bigint {
    const { sinceFirst } = this;
    if (Number.isSafeInteger(sinceFirst) || !this.hasTime) return sinceFirst;
    const seconds = this.seconds - this.firstSeconds;
    if (seconds !== longSeconds) longNanoseconds = BigInt((longSeconds = seconds)) * BigInt(NANOSECONDS);
    return longNanoseconds + BigInt(this.nanoseconds - this.firstNanoseconds);
  }

  /** Capture time in seconds, for expiry. */
  get clock(): number {
    return this.seconds + (this.hasTime ? this.nanoseconds / NANOSECONDS : 0);
  }

  get bytes(): Bytes {
    const source = this.tape.sources[0];
    return new Bytes(source.data, source.origin, source.origin + source.length, source);
  }

  get diagnostics(): readonly Diagnostic[] {
    return this.tape.diagnostics;
  }

  /** A frame without a time leaves the clock where it was. */
  setTime(seconds: number, nanoseconds: number): void {
    this.nanoseconds = nanoseconds;
    if (nanoseconds === NONE) return;
    if (Number.isNaN(this.firstSeconds)) {
      this.firstSeconds = this.seconds = seconds;
      this.firstNanoseconds = this.lastNanoseconds = nanoseconds;
    }
    this.previousSeconds = this.seconds;
    this.previousNanoseconds = this.lastNanoseconds;
    this.seconds = seconds;
    this.lastNanoseconds = nanoseconds;
  }

  knownPlace(id: number): number {
    const { places } = this;
    return id < places.length ? places[id] : UNKNOWN_PLACE;
  }

  /** A frame that a shortcut gave has no layers until this is called. */
  unfold(): void {
    if (this.shortcut !== null && this.tape.top === 0) this.shortcut.unfold(this);
  }

  /** For a frame that is to change, or to leave its batch. */
  leaveShortcut(): void {
    this.unfold();
    this.shortcut = null;
    this.places = NO_PLACES;
  }

  layer(index: number): Struct {
    const layer = this.layers[index];
    return layer.record ?? this.tape.view(layer.at);
  }

  layerName(index: number): string {
    return layerNameOf(this.layers[index].shape);
  }

  addLayer(shape: Shape, at: number, record: Struct | null, below: number, quoted: boolean): Layer {
    const layer = (this.layers[this.layerCount++] ??= new Layer(shape));
    layer.shape = shape;
    layer.at = at;
    layer.record = record;
    layer.below = below;
    layer.quoted = quoted;
    layer.table = null;
    return layer;
  }

  /** The index of the nearest layer, from `index` down, whose type names its addresses. */
  addressedLayer(index: number): number {
    while (index !== NO_LAYER && !this.layers[index].shape.hasAddresses) index = this.layers[index].below;
    return index;
  }

  /** The bit from which a layer's source (side 0) or destination was decoded; `ABSENT` unless it is whole bytes. */
  addressStart({ shape, at }: Layer, side: number): number {
    const { ints, layouts } = this.tape;
    if (at === ABSENT || ints[at + STATE] !== OK) return ABSENT;
    const slots = layouts[shape.number].addressSlots;
    const run = slots === null ? ABSENT : ints[at + slots[side].cell + START];
    if (slots === null || run === ABSENT) return ABSENT;
    const start = run + slots[side].offset;
    return (start & 7) === 0 ? start : ABSENT;
  }

  /** The size of each of the two; 0 for a layer whose addresses have no fixed place. */
  addressBits({ shape }: Layer): number {
    return this.tape.layouts[shape.number].addressSlots?.[0].bits ?? 0;
  }

  /** Evaluates an expression of a spec about a record or a value; undefined if the spec fails at it. */
  evaluate(expr: Expr, self: Struct | null, subject: Value): Value {
    const env = new Env(self, []);
    env.subject = subject;
    this.engine.read(self);
    try {
      return this.engine.compiled(expr)(env);
    } catch {
      return undefined;
    } finally {
      this.engine.read(null);
    }
  }

  /** What a layer's `ToString` gives; undefined if it has none, or fails on a message that is not whole. */
  summary(index: number): string | undefined {
    return this.summaryOf(this.layer(index));
  }

  summaryOf(record: Struct): string | undefined {
    const method = this.engine.interpreter.toTextOf(record.shape);
    if (method === undefined) return undefined;
    this.engine.read(record);
    try {
      return method.run(guardUnreached(record), method.enter()) as string;
    } catch {
      return undefined;
    } finally {
      this.engine.read(null);
    }
  }

  /** Writes what `summaryOf` gives, and says whether that is any text. */
  writeSummary(out: TextSink & { length: number }, record: Struct): boolean {
    if (record.shape.toText === undefined) return false;
    const start = out.length;
    this.engine.read(record);
    try {
      this.engine.interpreter.writeText(guardUnreached(record), out);
    } catch {
      out.length = start;
    }
    this.engine.read(null);
    return out.length > start;
  }

  /** The index of the layer that a record is, or lies in. */
  layerOf(record: Struct): number {
    const { ints } = this.tape;
    let holder = NO_LAYER;
    for (let index = 0; index < this.layerCount; index++) {
      const { at, record: own } = this.layers[index];
      if (at === ABSENT ? own === record : at === record.at && record.backing === this.tape) return index;
      if (at === ABSENT || record.backing !== this.tape || ints[at + SOURCE] !== ints[record.at + SOURCE])
        continue;
      if (ints[at + FIRST] <= ints[record.at + FIRST] && ints[record.at + FIRST] < ints[at + LAST])
        holder = index;
    }
    return holder;
  }

  /** A frame that stays valid for as long as it is held. */
  keep(): Frame {
    this.leaveShortcut();
    const kept = new Frame(this.engine, this.tape);
    kept.number = this.number;
    kept.seconds = this.seconds;
    kept.nanoseconds = this.nanoseconds;
    kept.length = this.length;
    kept.captured = this.captured;
    kept.link = this.link;
    kept.interfaceId = this.interfaceId;
    kept.firstSeconds = this.firstSeconds;
    kept.firstNanoseconds = this.firstNanoseconds;
    kept.previousSeconds = this.previousSeconds;
    kept.previousNanoseconds = this.previousNanoseconds;
    kept.lastNanoseconds = this.lastNanoseconds;
    kept.batch = this.batch;
    kept.index = this.index;
    kept.extras = this.extras;
    kept.interfaceName = this.interfaceName;
    kept.layerCount = this.layerCount;
    for (let index = 0; index < this.layerCount; index++) {
      kept.layers.push(this.layers[index].copy());
      retain(this.layers[index].record);
    }
    this.tape.owner = kept;
    // A frame that was kept before has its own tape already.
    if (this.tape === this.engine.tape) this.engine.keepTape();
    return kept;
  }
}
