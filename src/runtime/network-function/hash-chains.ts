export interface Chained<Item> {
  /** A well-mixed, non-negative hash. */
  readonly code: number;
  /** The next item in its bucket. */
  sibling: Item | undefined;
}

/** A hash table whose items are their own links. A `Map` slows down badly when keys come and go all the time. */
export class HashChains<Item extends Chained<Item>> {
  size = 0;
  private buckets = emptyBuckets<Item>(256);

  /** The start of the chain that holds the items with this code, among others. */
  first(code: number): Item | undefined {
    return this.buckets[code & (this.buckets.length - 1)];
  }

  add(item: Item): void {
    if (++this.size * 2 > this.buckets.length) this.grow();
    this.link(item);
  }

  /** Does nothing for an item that is not in the table. */
  delete(item: Item): void {
    let before = this.first(item.code);
    if (before === item) this.buckets[item.code & (this.buckets.length - 1)] = item.sibling;
    else {
      while (before && before.sibling !== item) before = before.sibling;
      if (!before) return;
      before.sibling = item.sibling;
    }
    item.sibling = undefined;
    this.size--;
  }

  private link(item: Item): void {
    const bucket = item.code & (this.buckets.length - 1);
    item.sibling = this.buckets[bucket];
    this.buckets[bucket] = item;
  }

  private grow(): void {
    const old = this.buckets;
    this.buckets = emptyBuckets(old.length * 4);
    for (const first of old) {
      for (let item = first, next; item; item = next) {
        next = item.sibling;
        this.link(item);
      }
    }
  }
}

function emptyBuckets<Item>(count: number): (Item | undefined)[] {
  return new Array<Item | undefined>(count).fill(undefined);
}
