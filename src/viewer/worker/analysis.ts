import type { Row } from "../messages.js";
import type { Decoding } from "./decoding.js";
import type { FrameStore } from "./frame-store.js";
import { Listing } from "./listing.js";
import { Pass } from "./pass.js";

/** The packet list of one capture under one set of specs. */
export class Analysis {
  readonly listing: Listing;
  /** Frame numbers, rising; null without a filter. */
  matches: number[] | null = null;
  private filtering: Pass | null = null;

  constructor(
    private readonly store: FrameStore,
    private readonly decoding: Decoding,
  ) {
    this.listing = new Listing(store, decoding);
  }

  /** The last frame that is both listed and filtered. */
  get position(): number {
    return Math.min(this.listing.pass.position, this.filtering?.position ?? Infinity);
  }

  /** The pass that the list waits for. */
  get slowest(): Pass {
    const { filtering, listing } = this;
    return filtering && filtering.position < listing.pass.position ? filtering : listing.pass;
  }

  get rowCount(): number {
    return this.rowsBefore(this.position + 1);
  }

  /** A filter has a pass of its own, which dissects only what it reads. Throws if it is wrong. */
  setFilter(text: string): void {
    const reader = text === "" ? null : this.decoding.reader({ fields: [] }, text);
    const matches: number[] = [];
    this.matches = reader && matches;
    this.filtering =
      reader && new Pass(this.store, reader, (frame) => reader.matches(frame) && matches.push(frame.number));
  }

  numberAt(row: number): number {
    return this.matches ? this.matches[row] : this.listing.first + row;
  }

  rowOf(number: number): number {
    const row = this.rowsBefore(number);
    return row < this.rowCount && this.numberAt(row) === number ? row : -1;
  }

  rows(first: number, count: number): Row[] {
    const length = Math.max(0, Math.min(count, this.rowCount - first));
    return Array.from({ length }, (_, index) => this.listing.row(this.numberAt(first + index)));
  }

  rowsBefore(number: number): number {
    const { matches } = this;
    if (!matches) return Math.max(0, number - this.listing.first);
    let [low, high] = [0, matches.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (matches[middle] < number) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
