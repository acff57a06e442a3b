import { Bytes } from "../interpret/bytes.js";
import type { Value } from "../interpret/value.js";
import { StateStore } from "./state-store.js";

// A word's low two bits say what the rest is: an integer, the length of the array whose elements follow, or
// the index of any other value in `rare`.
const SMALL = 0;
const ARRAY = 1;
const RARE = 2;
const TAG_BITS = 2;
const TAG_MASK = 3;
const SMALL_LIMIT = 2 ** 29;

/** Numbers machine values, and keeps them packed so that no explored state stays on the heap. */
export class StateTable {
  private readonly store = new StateStore();
  private readonly rare: Value[] = [];
  private readonly rareIndex = new Map<Value, number>();
  /** The `Bytes` objects already looked up by content. */
  private readonly knownBytes = new WeakMap<Bytes, number>();
  private cursor = 0;

  get wordCount(): number {
    return this.store.words.length;
  }

  /** A new value gets the next number. */
  intern(value: Value[]): number {
    const { words } = this.store;
    // A typed array drops writes past its end, so a state that did not fit is simply packed again.
    let end: number;
    while ((end = this.pack(value, words.items, words.length)) > words.items.length) words.grow();
    words.length = end;
    return this.store.intern();
  }

  valueAt(state: number): Value[] {
    this.cursor = this.store.startOf(state);
    return this.unpack() as Value[];
  }

  /** Returns where the words end. */
  private pack(values: readonly Value[], words: Int32Array, start: number): number {
    let at = start;
    words[at++] = (values.length << TAG_BITS) | ARRAY;
    for (let index = 0; index < values.length; index++) {
      const value = values[index];
      if (typeof value === "number" && value < SMALL_LIMIT && value > -SMALL_LIMIT)
        words[at++] = (value << TAG_BITS) | SMALL;
      else if (Array.isArray(value)) at = this.pack(value, words, at);
      else words[at++] = (this.indexOfRare(value) << TAG_BITS) | RARE;
    }
    return at;
  }

  private indexOfRare(value: Value): number {
    if (!(value instanceof Bytes)) return this.indexByKey(value, value);
    let index = this.knownBytes.get(value);
    if (index === undefined)
      this.knownBytes.set(value, (index = this.indexByKey(value.view().join(), value)));
    return index;
  }

  private indexByKey(key: Value, value: Value): number {
    let index = this.rareIndex.get(key);
    if (index === undefined) this.rareIndex.set(key, (index = this.rare.push(value) - 1));
    return index;
  }

  private unpack(): Value {
    const word = this.store.words.items[this.cursor++];
    const content = word >> TAG_BITS;
    if ((word & TAG_MASK) === SMALL) return content;
    if ((word & TAG_MASK) === RARE) return this.rare[content];
    const values: Value[] = [];
    for (let index = 0; index < content; index++) values.push(this.unpack());
    return values;
  }
}
