/** The most bytes that a trace may depend on, and the most groups of four that they may lie in. */
const MOST_TRACED = 16;
export const MOST_WINDOWS = 6;

/** The bits of a frame that decoding has looked at so far, as a mask for each byte. */
export class Trace {
  readonly offsets = new Int32Array(MOST_TRACED);
  readonly masks = new Int32Array(MOST_TRACED);
  count = 0;
  /** Decoding has depended on more than these bits, or has done more than write the tape. */
  spoilt = false;
  /** It starts at a gate that has admitted the frame, and so goes on through that one. */
  passesGate = false;

  /**
   * The same bits as pairs of an offset, in rising order, and the mask of the little-endian word there.
   * No word reaches past the last byte, or past the fourth. Null if there are too many.
   */
  windows(): number[] | null {
    const { offsets, masks, count } = this;
    let last = 3;
    for (let index = 0; index < count; index++) last = Math.max(last, offsets[index]);
    const windows: number[] = [];
    for (let from = 0; ;) {
      let first = last + 1;
      for (let index = 0; index < count; index++)
        if (offsets[index] >= from) first = Math.min(first, offsets[index]);
      if (first > last) return windows.length > 2 * MOST_WINDOWS ? null : windows;
      const start = Math.min(first, last - 3);
      let mask = 0;
      for (let index = 0; index < count; index++)
        if (offsets[index] >= first && offsets[index] < start + 4)
          mask |= masks[index] << ((offsets[index] - start) * 8);
      windows.push(start, mask);
      from = start + 4;
    }
  }

  copy({ offsets, masks, count }: Trace): void {
    this.count = count;
    for (let index = 0; index < count; index++) {
      this.offsets[index] = offsets[index];
      this.masks[index] = masks[index];
    }
  }

  meetGate(): void {
    this.spoilt ||= !this.passesGate;
    this.passesGate = false;
  }

  reset(): void {
    this.count = 0;
    this.spoilt = false;
  }

  add(bit: number, width: number): void {
    for (const end = bit + width; bit < end; bit = (bit | 7) + 1) {
      const offset = bit >> 3;
      let index = 0;
      while (index < this.count && this.offsets[index] !== offset) index++;
      if (index === MOST_TRACED) return void (this.spoilt = true);
      if (index === this.count) {
        this.offsets[this.count] = offset;
        this.masks[this.count++] = 0;
      }
      this.masks[index] |= (0xff >> (bit & 7)) & ~(0xff >> Math.min(8, end - offset * 8));
    }
  }
}
