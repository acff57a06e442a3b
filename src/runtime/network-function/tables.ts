import type { Value } from "../../interpret/value.js";
import { type Chained, HashChains } from "./hash-chains.js";
import { asInteger, describe, equal, fault, Handle, hashCodeOf, type Integer } from "./values.js";

/** What has changed since the last packet was settled, so that a run can be tried and taken back. */
export class Journal {
  /** The entries that the run has looked up, and those that it has added. */
  touched: Entry[] = [];
  added: Entry[] = [];
  private readonly undos: (() => void)[] = [];

  get mark(): number {
    return this.undos.length;
  }

  record(undo: () => void): void {
    this.undos.push(undo);
  }

  rollBack(mark = 0): void {
    while (this.undos.length > mark) this.undos.pop()?.();
  }

  commit(): void {
    while (this.undos.pop());
  }
}

export interface Entry extends Chained<Entry> {
  readonly table: ExpiringMap;
  readonly key: Value;
  readonly index: Integer;
  stamp: Integer;
  /** Its index is a guess that no output has shown, so another key may turn out to have it. */
  guessed: boolean;
  older: Entry | undefined;
  newer: Entry | undefined;
}

const DENSE_INDICES = 2 ** 20;

/** Keys to indices below a capacity, with a time for each. */
export class ExpiringMap extends Handle {
  /** While a run tries out an index, `add` gives it to the new key whoever has it. */
  imposed: Integer | undefined;
  private last: Entry | undefined;
  private lastKey: Value;
  private readonly byKey = new HashChains<Entry>();
  /** Also holds, as properties, the indices out of range that a faulty function or a fixed entry has. */
  private readonly byIndex: (Entry | undefined)[];
  private oldest: Entry | undefined;
  private newest: Entry | undefined;
  /** Indices are handed out as Vigor's allocator does: the last one freed, else the lowest never used. */
  private readonly freed: number[] = [];
  private readonly isFreed = new Set<number>();
  private neverUsed = 0;

  constructor(
    readonly name: string,
    readonly capacity: number,
    private readonly journal: Journal,
  ) {
    super();
    this.byIndex = new Array<Entry | undefined>(Math.min(capacity, DENSE_INDICES)).fill(undefined);
  }

  get full(): boolean {
    return this.byKey.size >= this.capacity;
  }

  /** A spec nearly always asks `has` and then `get`, and then refreshes, so the last entry found is tried first. */
  find(key: Value): Entry | undefined {
    if (key !== this.lastKey || !this.last) this.last = this.lookUp((this.lastKey = key));
    return this.touch(this.last);
  }

  at(index: Value): Entry | undefined {
    if (index !== this.last?.index) {
      this.lastKey = undefined;
      this.last = this.byIndex[Number(asInteger(index))];
    }
    return this.touch(this.last);
  }

  require(key: Value): Entry {
    return this.find(key) ?? fault(`${this.name} has no key ${describe(key)}`);
  }

  requireAt(index: Value): Entry {
    return this.at(index) ?? fault(`${this.name} has no entry at index ${describe(index)}`);
  }

  holds(entry: Entry): boolean {
    return this.lookUp(entry.key) === entry;
  }

  isLive(index: number): boolean {
    return this.byIndex[index] !== undefined;
  }

  mayAllocate(index: Integer): boolean {
    return index >= 0 && index < this.capacity && (this.byIndex[Number(index)]?.guessed ?? true);
  }

  nextFree(): number {
    const { freed } = this;
    while (freed.length > 0 && this.isLive(freed[freed.length - 1]))
      this.isFreed.delete(freed.pop() as number);
    while (this.isLive(this.neverUsed)) this.neverUsed++;
    return freed.at(-1) ?? this.neverUsed;
  }

  /** Configuration: it never expires, and its number need not be an index. */
  preload(key: Value, index: Integer): void {
    this.register(this.entryFor(key, index, 0));
  }

  add(key: Value, index: Integer, stamp: Integer): undefined {
    const holder = this.byIndex[Number(index)];
    if (this.lookUp(key)) fault(`${this.name} already has the key ${describe(key)}`);
    if (index === this.imposed) {
      if (holder) this.remove(holder);
    } else if (this.full) fault(`${this.name} is full`);
    else if (holder || index < 0 || index >= this.capacity)
      fault(`index ${index} of ${this.name} is not free`);
    const entry = this.entryFor(key, index, stamp);
    this.insert(entry);
    this.journal.added.push(entry);
    this.journal.record(() => {
      this.extract(entry);
      // An index that was only tried out keeps its turn, unless the allocator has passed it meanwhile.
      if (index < this.neverUsed) this.free(index);
    });
  }

  remove(entry: Entry): undefined {
    const { older } = entry;
    this.extract(entry);
    this.free(entry.index);
    this.journal.record(() => this.insert(entry, older ?? null));
  }

  refresh(entry: Entry, stamp: Integer): undefined {
    const { stamp: before, older } = entry;
    this.unlink(entry);
    entry.stamp = stamp;
    this.link(entry);
    this.journal.record(() => {
      this.unlink(entry);
      entry.stamp = before;
      this.link(entry, older ?? null);
    });
  }

  expireBefore(time: Integer): undefined {
    while (this.oldest && this.oldest.stamp < time) this.remove(this.oldest);
  }

  private entryFor(key: Value, index: Integer, stamp: Integer): Entry {
    return {
      table: this,
      code: hashCodeOf(key),
      sibling: undefined,
      key,
      index,
      stamp,
      guessed: false,
      older: undefined,
      newer: undefined,
    };
  }

  private touch(entry: Entry | undefined): Entry | undefined {
    if (entry) this.journal.touched.push(entry);
    return entry;
  }

  private lookUp(key: Value): Entry | undefined {
    const code = hashCodeOf(key);
    let entry = this.byKey.first(code);
    while (entry && (entry.code !== code || !equal(entry.key, key))) entry = entry.sibling;
    return entry;
  }

  private register(entry: Entry): void {
    this.byKey.add(entry);
    this.byIndex[Number(entry.index)] = entry;
  }

  private insert(entry: Entry, after?: Entry | null): void {
    this.register(entry);
    this.link(entry, after);
  }

  private extract(entry: Entry): void {
    this.byKey.delete(entry);
    this.last = undefined;
    this.byIndex[Number(entry.index)] = undefined;
    this.unlink(entry);
  }

  private free(freed: Integer): void {
    const index = Number(freed);
    if (index < 0 || index >= this.capacity || this.isFreed.has(index)) return;
    this.isFreed.add(index);
    this.freed.push(index);
  }

  /** Entries are chained by time. An undo knows the place: behind `after`, or first if that is null. */
  private link(entry: Entry, after?: Entry | null): void {
    let older = after === undefined ? this.newest : (after ?? undefined);
    while (older && older.stamp > entry.stamp) older = older.older;
    entry.older = older;
    entry.newer = older ? older.newer : this.oldest;
    if (older) older.newer = entry;
    else this.oldest = entry;
    if (entry.newer) entry.newer.older = entry;
    else this.newest = entry;
  }

  private unlink(entry: Entry): void {
    if (entry.older) entry.older.newer = entry.newer;
    else if (this.oldest === entry) this.oldest = entry.newer;
    if (entry.newer) entry.newer.older = entry.older;
    else if (this.newest === entry) this.newest = entry.older;
    entry.older = entry.newer = undefined;
  }
}

export class Vector extends Handle {
  private readonly elements = new Map<Integer, Value>();

  constructor(
    readonly name: string,
    readonly capacity: number,
    private readonly zero: Value,
    private readonly journal: Journal,
  ) {
    super();
  }

  get(index: Value): Value {
    return this.elements.get(this.checked(index)) ?? this.zero;
  }

  set(index: Value, value: Value): undefined {
    const position = this.checked(index);
    const before = this.elements.get(position);
    this.elements.set(position, value);
    this.journal.record(() => this.elements.set(position, before));
  }

  private checked(index: Value): Integer {
    const position = asInteger(index);
    return position >= 0 && position < this.capacity
      ? position
      : fault(`index ${position} is outside ${this.name}`);
  }
}

/** Maglev-style consistent hashing: each row lists every backend, in its own order of preference. */
export class ConsistentHash extends Handle {
  private readonly rowsByWidth = new Map<number, number[][]>();

  constructor(private readonly height: number) {
    super();
  }

  choose(backends: ExpiringMap, hash: Integer): number | undefined {
    const row = Number(BigInt.asUintN(64, BigInt(hash)) % BigInt(this.height));
    return this.rows(backends.capacity)[row].find((backend) => backends.isLive(backend));
  }

  private rows(width: number): number[][] {
    const { height } = this;
    let rows = this.rowsByWidth.get(width);
    if (rows) return rows;
    if (width * height > 2 ** 24)
      fault(`a consistent-hash table of ${height} rows for ${width} backends is too large`);
    rows = Array.from({ length: height }, () => []);
    for (let step = 0; step < height; step++) {
      for (let backend = 0; backend < width; backend++) {
        rows[(31 * backend + ((backend % (height - 1)) + 1) * step) % height].push(backend);
      }
    }
    this.rowsByWidth.set(width, rows);
    return rows;
  }
}
