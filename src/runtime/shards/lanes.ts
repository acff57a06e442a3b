import type { FlowKey } from "../flow-table.js";

const SLOT_BITS = 19;
/** A pair that finds no room within so many slots shares the first of them. */
const PROBES = 8;
const FREE = 0;
/** Marks a pair that has been in one frame with another. The other bits are the lane, counted from 1. */
const JOINED = 0x80;
export const MOST_LANES = 64;
export const NO_LANE = -1;

/** The same in either direction and in every thread, and never `FREE`. */
export function pairOf({ data, low, high, size }: Pick<FlowKey, "data" | "low" | "high" | "size">): number {
  let first = size;
  let second = size;
  for (let index = 0; index < size; index++) {
    first = Math.imul(first ^ (first >>> 15) ^ data[low + index], 0x85ebca6b);
    second = Math.imul(second ^ (second >>> 15) ^ data[high + index], 0x85ebca6b);
  }
  return ((first ^ (first >>> 13)) + (second ^ (second >>> 13))) | 1;
}

/**
 * Which lane has the frames of each pair of addresses. A new pair goes where the pairs beside it in its
 * first frame are, or else to the lane that has had least to do. Equal frames give equal tables.
 */
export class Lanes {
  private readonly pairs = new Int32Array((1 << SLOT_BITS) + PROBES);
  private readonly marks = new Uint8Array(this.pairs.length);
  private readonly loads: Float64Array;

  constructor(readonly count: number) {
    this.loads = new Float64Array(count);
  }

  /** The lane of a frame with the first `count` of these pairs, or `NO_LANE` if they are in different ones. */
  take(pairs: Int32Array, count: number, load: number): number {
    const { marks, loads } = this;
    let lane = NO_LANE;
    for (let index = 0; index < count; index++) {
      const known = this.laneOf(pairs[index]);
      if (known === NO_LANE) continue;
      if (count === 1) return ((loads[known] += load), known);
      if (lane !== NO_LANE && known !== lane) return NO_LANE;
      lane = known;
    }
    if (lane === NO_LANE) lane = loads.indexOf(Math.min(...loads));
    for (let index = 0; index < count; index++)
      marks[this.slotOf(pairs[index])] |= (lane + 1) | (count > 1 ? JOINED : 0);
    loads[lane] += load;
    return lane;
  }

  laneOf(pair: number): number {
    return (this.marks[this.slotOf(pair)] & ~JOINED) - 1;
  }

  /** For a second pass: lane 0 gets these pairs and all that may share a frame with them, and lane 1 the rest. */
  separate(pairs: readonly number[]): void {
    const { marks } = this;
    const slots = pairs.map((pair) => this.slotOf(pair));
    const wanted = slots.some((slot) => marks[slot] & JOINED) ? JOINED : 0;
    for (let slot = 0; slot < marks.length; slot++)
      if (marks[slot] !== 0) marks[slot] = marks[slot] & wanted ? 1 : 2;
    for (const slot of slots) marks[slot] = 1;
  }

  private slotOf(pair: number): number {
    const { pairs } = this;
    const first = Math.imul(pair, 0x9e3779b1) >>> (32 - SLOT_BITS);
    for (let slot = first; slot < first + PROBES; slot++) {
      if (pairs[slot] === FREE) pairs[slot] = pair;
      if (pairs[slot] === pair) return slot;
    }
    return first;
  }
}
