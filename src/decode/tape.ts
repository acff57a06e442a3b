import { Bytes, Source } from "../interpret/bytes.js";
import type { Env } from "../interpret/host.js";
import { retain, Struct, type Backing } from "../interpret/struct.js";
import type { Value } from "../interpret/value.js";
import type { DiagnosticLevel } from "../model/wire.js";
import type { Place } from "../syntax/source.js";
import { copyBits, readUnsigned } from "./bits.js";
import { sizeText, type Diagnostic } from "./diagnostic.js";
import type { Slabs } from "./slabs.js";
import type { Trace } from "./trace.js";
import type { Layout } from "./layout.js";

/*
 * The tape says where things lie; it holds no values. A record is a header and then its cells: one for
 * each run of fixed-size fields, and one for each other field. Positions are bits from the start of the
 * record's source. What a cell's LINK and EXTRA mean is up to the node that decodes it.
 *
 *   SHAPE SOURCE FIRST LAST VIEW STATE | START END LINK EXTRA | START END LINK EXTRA | ...
 */
export const SHAPE = 0;
export const SOURCE = 1;
export const FIRST = 2;
/** Exclusive. */
export const LAST = 3;
/** Index in `refs` of the record's `Struct`, once somebody has asked for it. */
export const VIEW = 4;
export const STATE = 5;
export const HEADER = 6;

/** `ABSENT` in a field that was not decoded. */
export const START = 0;
export const END = 1;
export const LINK = 2;
export const EXTRA = 3;
export const CELL = 4;
export const ABSENT = -1;

/** What decoding returns, and a record's `STATE`. `SHORT` means that more input could have made it succeed. */
export const OK = 0;
export const SHORT = 1;
export const FAILED = 2;
export const DECODING = 3;

/** Where an interrupted list or search of a stream's message goes on when more bytes have come. */
export interface Checkpoint {
  readonly owner: object;
  readonly start: number;
  position: number;
  count: number;
}

const NO_DATA = new Uint8Array(0);
const NO_INTS: Int32Array = new Int32Array(0);
/** `refs` is made anew after so many frames, since storing a young object in an old one is slow. */
const RENEWAL_USES = 256;
const NO_REFS: readonly Value[] = Array.from({ length: 32 }, () => undefined);
/** Reading a sealed tape may still add a few entries. */
const SPARE_INTS = 32;
export const FRAME_LABEL = "frame";
/** Stands in a record's cache for a field that a spec has set to `nothing`. */
const CLEARED: Value = [];

/** `[]` would be an array of small integers at first, and code that has seen only one kind is compiled again. */
function listOfObjects<T>(): T[] {
  const list = [null];
  list.pop();
  return list as T[];
}

/** The entries of one frame or message, and the position of the decoder that writes them. */
export class Tape implements Backing {
  /** Set twice, as the engine would else take it for a constant, and drop all compiled code when it changes. */
  ints = NO_INTS;
  top = 0;
  /** Values that cannot be read again from the bytes, and the views of records. */
  refs = listOfObjects<Value>();
  refCount = 0;
  private uses = 0;
  sources = listOfObjects<Source>();
  sourceCount = 0;
  diagnostics = listOfObjects<Diagnostic>();
  edited = false;
  pinned = false;
  sealed = false;

  source = 0;
  data: Uint8Array = NO_DATA;
  origin = 0;
  position = 0;
  /** The end of the region. */
  limit = 0;
  /** The region ends because the input does, not because a size says so. */
  open = true;
  /** More input may come, so whatever takes "the rest" must wait. */
  streaming = false;
  /** The input is known to be cut short, so running out of it is no fault of the sender's. */
  cut = false;
  /** After `SHORT`, the least limit that could succeed. */
  need = 0;
  /** Start of the outermost record, which compression pointers count from. */
  root = 0;
  depth = 0;
  work = 0;
  /** A guard or a hand-written decoder has looked past the end of the input. */
  starved = false;
  checkpoints: Checkpoint[] | null = null;
  /** Set while the runtime wants to know which bits decoding depends on. */
  trace: Trace | null = null;
  /** The caller's scope, for the expressions of a wire that belongs to no record. */
  outer: Env | null = null;
  /** The kept frame that it belongs to, for derived fields that ask about their frame. */
  owner: object | null = null;
  /** The frame that it was decoded in, once it has outlived that frame. */
  arrival: { number: number; hasTime: boolean; seconds: number; nanoseconds: number } | null = null;

  constructor(
    ints: Int32Array,
    /** By shape number. */
    readonly layouts: readonly Layout[],
    readonly diagnosing: boolean,
  ) {
    this.ints = ints;
  }

  reset(): void {
    this.top = this.refCount = this.sourceCount = this.work = this.depth = 0;
    if ((++this.uses & (RENEWAL_USES - 1)) === 0) this.refs = NO_REFS.slice();
    this.edited = false;
    if (this.diagnostics.length > 0) this.diagnostics = listOfObjects();
  }

  allocate(size: number): number {
    const at = this.top;
    if ((this.top = at + size) > this.ints.length) this.grow();
    return at;
  }

  private grow(): void {
    const ints = new Int32Array(this.top * 2);
    ints.set(this.ints);
    this.ints = ints;
  }

  newCell(size: number): number {
    const cell = this.allocate(size);
    this.ints[cell + START] = ABSENT;
    return cell;
  }

  keep(value: Value): number {
    this.refs[this.refCount] = value;
    return this.refCount++;
  }

  /** Returns the index of the source, which it adds unless it is there. */
  addSource(source: Source): number {
    for (let index = this.sourceCount - 1; index >= 0; index--)
      if (this.sources[index] === source) return index;
    this.sources[this.sourceCount] = source;
    return this.sourceCount++;
  }

  select(index: number): void {
    const source = this.sources[index];
    this.source = index;
    this.data = source.data;
    this.origin = source.origin;
  }

  view(at: number): Struct {
    const known = this.ints[at + VIEW];
    if (known !== ABSENT) return this.refs[known] as Struct;
    const view = new Struct(this.layouts[this.ints[at + SHAPE]].shape, null, this, at);
    this.ints[at + VIEW] = this.keep(view);
    view.lasting = this.sealed;
    return view;
  }

  bytes(sourceIndex: number, start: number, end: number): Bytes {
    const source = this.sources[sourceIndex];
    const { data, origin } = source;
    if (((start | end) & 7) !== 0) return Bytes.of(copyBits(data, origin, start, end));
    return new Bytes(data, origin + (start >> 3), origin + (end >> 3), source);
  }

  read(record: Struct, index: number): Value {
    const { cache } = record;
    const cached = cache !== null && index < cache.length ? cache[index] : undefined;
    if (cached !== undefined) return cached === CLEARED ? undefined : cached;
    return this.layouts[record.shape.number].slots[index].read(this, record);
  }

  /** The unsigned bits at a place in a run, or -1 if they are absent or may have been changed. */
  bitsAt(at: number, cell: number, offset: number, width: number): number {
    const { ints } = this;
    const start = ints[at + cell + START];
    if (start === ABSENT || start + offset + width > ints[at + cell + END] || this.edited) return -1;
    const source = this.sources[ints[at + SOURCE]];
    return readUnsigned(source.data, source.origin, start + offset, width);
  }

  expose(record: Struct): boolean {
    const { ints } = this;
    const { at, shape } = record;
    const { headCell, headBits } = this.layouts[shape.number];
    const start = ints[at + headCell + START];
    const isWhole = start !== ABSENT && ints[at + headCell + END] - start === headBits;
    if (!isWhole || (start & 7) !== 0 || this.edited || record.values !== null) return false;
    const source = this.sources[ints[at + SOURCE]];
    record.data = source.data;
    record.head = source.origin + (start >> 3);
    // While it is being decoded, a failed test may yet cut the run short.
    if (ints[at + STATE] !== DECODING) record.tag = shape.headTag;
    return true;
  }

  sizeAt(at: number, cell: number): number {
    const start = this.ints[at + cell + START];
    return start === ABSENT || this.edited ? -1 : (this.ints[at + cell + END] - start + 7) >> 3;
  }

  bytesAt(at: number, cell: number, end: number): Bytes | null {
    const { ints } = this;
    const start = ints[at + cell + START];
    return start === ABSENT || this.edited
      ? null
      : this.bytes(ints[at + SOURCE], start, ints[at + cell + end]);
  }

  write(record: Struct, index: number, value: Value): void {
    record.remember(index, value === undefined ? CLEARED : value);
    if (record.shape.fields[index].wire) this.markEdited();
  }

  markEdited(): void {
    if (!this.edited) this.hideHeads();
    this.edited = true;
  }

  private hideHeads(): void {
    for (let index = 0; index < this.refCount; index++) {
      const value = this.refs[index];
      if (value instanceof Struct && value.backing === this) value.hide();
    }
  }

  pin(): void {
    this.pinned = true;
  }

  /**
   * Makes a pinned tape independent of the capture's buffer, and returns its array for the next tape to use.
   * What a spec holds on to goes without `slabs`, so that it takes no more memory than the limits count.
   */
  seal(slabs: Slabs | null): Int32Array {
    const { ints: spare, refs, refCount, sources, sourceCount } = this;
    this.ints = slabs ? slabs.copyInts(spare, this.top, SPARE_INTS) : spare.slice(0, this.top);
    this.sealed = true;
    if (refs.length > refCount) refs.length = refCount;
    if (sources.length > sourceCount) sources.length = sourceCount;
    this.data = NO_DATA;
    this.hideHeads();
    for (let index = 0; index < sourceCount; index++) {
      const source = sources[index];
      if (!source.transient) continue;
      const { data, origin, length } = source;
      if (slabs) source.moveTo(slabs.copyBytes(data, origin, length), slabs.start);
      else source.moveTo(new Bytes(data, origin, origin + length, null).copy(), 0);
    }
    for (let index = 0; index < refCount; index++) {
      const value = refs[index];
      retain(value);
      // A record that was retained earlier in the frame may have cached more values since.
      if (value instanceof Struct) retain(value.cache);
    }
    for (let index = 0; index < sourceCount; index++) sources[index].former = null;
    return spare;
  }

  report(level: DiagnosticLevel, kind: string, message: string, bitOffset: number, spec: Place | null): void {
    const diagnostic: Diagnostic = { level, kind, path: "", bitOffset, message, spec };
    const label = this.sources[this.source]?.label ?? FRAME_LABEL;
    if (label !== FRAME_LABEL) diagnostic.buffer = label;
    this.diagnostics.push(diagnostic);
  }

  fail(kind: string, message: string, spec: Place | null = null): number {
    this.report("error", kind, message, this.position, spec);
    return FAILED;
  }

  /** What stands at the current position would end at `need`, past the limit. */
  short(need: number): number {
    // While more input may come, the attempt is taken back, and nobody reads its faults.
    const message =
      this.diagnosing && !this.waiting ? shortText(need - this.position, this.limit - this.position) : "";
    this.fail(this.open && this.cut ? "truncated" : "malformed", message);
    this.need = need;
    return this.open ? SHORT : FAILED;
  }

  /** Called by whatever looks at the input other than through an `Operand`'s field. */
  spoilTrace(): void {
    if (this.trace !== null) this.trace.spoilt = true;
  }

  /** Whether its numbers say all that decoding gave, so that they can stand for input that compares alike. */
  get isPlain(): boolean {
    return this.refCount === 0 && this.sourceCount === 1 && this.diagnostics.length === 0;
  }

  /** Whether the end of the region is only where the stream has come to so far. */
  get waiting(): boolean {
    return this.streaming && this.open;
  }

  checkpoint(owner: object, start: number): Checkpoint | undefined {
    for (const known of this.checkpoints ?? [])
      if (known.owner === owner && known.start === start) return known;
    return undefined;
  }
}

function shortText(wanted: number, left: number): string {
  const rest = left === 0 ? "nothing is" : `only ${sizeText(left)} ${left === 8 ? "is" : "are"}`;
  return `needs ${wanted === Infinity ? "more" : sizeText(wanted)}, but ${rest} left`;
}

export function tapeOf(record: Struct): Tape | null {
  return record.backing as Tape | null;
}

/** For the caller's own bytes, which may change once they are decoded. */
export function inputSource(): Source {
  const source = new Source(NO_DATA, 0, 0, FRAME_LABEL);
  source.transient = true;
  return source;
}
