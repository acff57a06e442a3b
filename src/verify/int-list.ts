/** A growable `Int32Array`: millions of states cost four bytes a number and no garbage collection. */
export class IntList {
  items = new Int32Array(256);
  length = 0;

  push(value: number): void {
    if (this.length === this.items.length) this.grow();
    this.items[this.length++] = value;
  }

  grow(): void {
    const larger = new Int32Array(this.items.length * 2);
    larger.set(this.items);
    this.items = larger;
  }

  pop(): number {
    return this.items[--this.length];
  }
}
