import { FramePattern, KEY_SIZE, SLOTS } from "./frame-pattern.js";

/*
 * Where decoding only compares fields and writes the tape, its outcome follows from a key, which says
 * where it starts and how long the input is, and from the few bits that were compared.
 * Input that agrees in those takes the outcome instead of being decoded again.
 */

const MOST_PATTERNS = 48;
const MOST_CREDIT = 16_384;
/** Without credit, one miss in so many times the cost of learning is still traced. */
const PATIENCE = 16;
/** Patterns that cost this many looks more than they save are forgotten, and `REST` misses teach nothing. */
const MOST_WASTE = 16_384;
const LOOKS_PER_USE = 8;
const REST = 65_536;

export class OutcomeCache<Outcome> {
  private readonly patterns: FramePattern[] = [];
  private readonly slots = new Array<Outcome>(SLOTS);
  private readonly keys = new Int32Array(SLOTS * KEY_SIZE);
  private credit = MOST_CREDIT;
  private misses = 0;
  /** The looks at patterns that found nothing, less those that uses have paid for. */
  private waste = 0;
  private rest = 0;
  private patternCount = 0;

  /** Learning costs as much as `cost` uses save, so it stops on input that never repeats. */
  constructor(private readonly cost: number) {}

  get isEmpty(): boolean {
    return this.patterns.length === 0;
  }

  find(key: number, length: number, view: DataView, origin: number): Outcome | null {
    const { patterns } = this;
    for (let index = 0; index < patterns.length; index++) {
      const pattern = patterns[index];
      if (length < pattern.reach) continue;
      const slot = pattern.slotIn(this.keys, key, view, origin, false);
      if (slot < 0) continue;
      if (index > 0) {
        patterns[index] = patterns[index >> 1];
        patterns[index >> 1] = pattern;
      }
      if (this.credit < MOST_CREDIT) this.credit++;
      if (this.waste > 0) this.waste -= LOOKS_PER_USE;
      return this.slots[slot];
    }
    this.noteMiss();
    return null;
  }

  /** Whether input that has found nothing is to be traced while it is decoded. */
  learnsFrom(length: number): boolean {
    if (length < 4) return false;
    if (this.rest > 0 && --this.rest > 0) return false;
    if (this.credit < this.cost && ++this.misses % (PATIENCE * this.cost) !== 0) return false;
    this.credit = Math.max(0, this.credit - this.cost);
    return true;
  }

  /** `windows` are those of its trace. */
  add(
    key: number,
    length: number,
    view: DataView,
    origin: number,
    windows: readonly number[],
    outcome: Outcome,
  ): void {
    const pattern = this.patternOf(windows);
    if (length < pattern.reach) return;
    this.slots[pattern.slotIn(this.keys, key, view, origin, true)] = outcome;
  }

  private noteMiss(): void {
    if ((this.waste += this.patterns.length) < MOST_WASTE) return;
    this.patterns.length = this.waste = 0;
    this.rest = REST;
  }

  private patternOf(windows: readonly number[]): FramePattern {
    const { patterns } = this;
    for (const known of patterns) {
      let same = known.windows.length === windows.length;
      for (let at = 0; same && at < windows.length; at++) same = known.windows[at] === windows[at];
      if (same) return known;
    }
    const pattern = new FramePattern(windows, ++this.patternCount);
    return (patterns[Math.min(patterns.length, MOST_PATTERNS - 1)] = pattern);
  }
}
