/** The most bytes that a trace may depend on. */
export const MOST_TRACED = 16;

/** The bits of a frame that decoding has looked at so far, as a mask for each byte. */
export class Trace {
  readonly offsets = new Int32Array(MOST_TRACED);
  readonly masks = new Int32Array(MOST_TRACED);
  count = 0;
  /** Decoding has depended on more than these bits, or has done more than write the tape. */
  spoilt = false;

  /** Equal for equal traces. */
  get name(): string {
    let name = "";
    for (let index = 0; index < this.count; index++) name += `${this.offsets[index]}&${this.masks[index]} `;
    return name;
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
