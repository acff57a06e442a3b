import { IntList } from "./int-list.js";

const EMPTY = -1;
const SLOT = 2;
const HASH = 1;

/**
 * Numbers distinct states in order of first sight. A state is a run of words in one pool: the caller pushes
 * it on `words` and calls `intern`, which keeps the run if it is new and takes it back otherwise.
 */
export class StateStore {
  readonly words = new IntList();
  count = 0;
  /** State `n` is the words from `starts[n]` up to `starts[n + 1]`. */
  private readonly starts = new IntList();
  /** Open addressing, at most half full. A slot is a state and then its hash, so a miss reads one cache line. */
  private table = new Int32Array(1024).fill(EMPTY);

  constructor() {
    this.starts.push(0);
  }

  startOf(state: number): number {
    return this.starts.items[state];
  }

  intern(): number {
    const { table } = this;
    const words = this.words.items;
    const start = this.starts.items[this.count];
    const end = this.words.length;
    let hash = 0x811c9dc5 | 0;
    for (let at = start; at < end; at++) {
      hash = Math.imul(hash ^ words[at], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    const mask = table.length - SLOT;
    let slot = hash & mask;
    for (; table[slot] !== EMPTY; slot = (slot + SLOT) & mask) {
      if (table[slot + HASH] === hash && this.equals(table[slot], start, end)) {
        this.words.length = start;
        return table[slot];
      }
    }
    table[slot] = this.count;
    table[slot + HASH] = hash;
    this.starts.push(end);
    if (++this.count * 2 * SLOT > table.length) this.grow();
    return this.count - 1;
  }

  private equals(known: number, start: number, end: number): boolean {
    const words = this.words.items;
    const offset = this.starts.items[known] - start;
    if (this.starts.items[known + 1] !== end + offset) return false;
    for (let at = start; at < end; at++) if (words[at] !== words[at + offset]) return false;
    return true;
  }

  private grow(): void {
    const old = this.table;
    const table = new Int32Array(old.length * 2).fill(EMPTY);
    const mask = table.length - SLOT;
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from] === EMPTY) continue;
      let slot = old[from + HASH] & mask;
      while (table[slot] !== EMPTY) slot = (slot + SLOT) & mask;
      table[slot] = old[from];
      table[slot + HASH] = old[from + HASH];
    }
    this.table = table;
  }
}
