const LONGEST = 32;

/** A canonical Huffman code: shorter codes come first, and among equals the lower symbol. */
export class HuffmanCode {
  private readonly counts = new Array<number>(LONGEST + 1).fill(0);
  private readonly symbols: number[];

  /** `lengths[symbol]` is the number of bits in its code, or 0 if it has none. */
  constructor(lengths: readonly number[]) {
    this.symbols = [...lengths.keys()].filter((symbol) => lengths[symbol] > 0 && lengths[symbol] <= LONGEST);
    this.symbols.sort((a, b) => lengths[a] - lengths[b] || a - b);
    for (const symbol of this.symbols) this.counts[lengths[symbol]]++;
  }

  /** Reads from the top bit down. `undefined` for a symbol above 255, or padding that is not up to seven ones. */
  decode(input: Uint8Array): Uint8Array | undefined {
    const { counts, symbols } = this;
    const output: number[] = [];
    // `rank` is the code so far less the first code of its length, whose symbol is at `first`.
    let [rank, first, length, ones] = [0, 0, 0, 1];
    for (const byte of input) {
      for (let shift = 7; shift >= 0; shift--) {
        const bit = (byte >> shift) & 1;
        if (++length > LONGEST) return undefined;
        rank = 2 * rank + bit;
        ones &= bit;
        if (rank >= counts[length]) {
          rank -= counts[length];
          first += counts[length];
          continue;
        }
        if (symbols[first + rank] > 0xff) return undefined;
        output.push(symbols[first + rank]);
        rank = first = length = 0;
        ones = 1;
      }
    }
    return length < 8 && ones ? Uint8Array.from(output) : undefined;
  }
}
