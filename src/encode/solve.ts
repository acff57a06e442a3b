import type { Bounds } from "./integers.js";

/** Up to this many values are simply all tried. */
const SMALL_DOMAIN = 1n << 16n;

/**
 * An `x` within the bounds for which `miss(x)` is 0. `miss` gives nothing where it cannot be evaluated.
 * Sizes are nearly always linear in their length field, which takes three calls.
 */
export function findZero(miss: (x: bigint) => bigint | undefined, [low, high]: Bounds): bigint | undefined {
  for (const from of [low < 0n ? 0n : low, high / 2n]) {
    const [here, next] = [miss(from), miss(from + 1n)];
    if (here === 0n) return from;
    if (here === undefined || next === undefined || here === next) continue;
    const guess = from - here / (next - here);
    if (guess >= low && guess <= high && miss(guess) === 0n) return guess;
  }
  if (high - low > SMALL_DOMAIN) {
    const found = bisect(miss, low, high);
    if (found !== undefined) return found;
  }
  for (let x = low < 0n ? 0n : low; x <= high && x <= SMALL_DOMAIN; x++) if (miss(x) === 0n) return x;
  return undefined;
}

/** For a `miss` that grows with `x`. */
function bisect(miss: (x: bigint) => bigint | undefined, low: bigint, high: bigint): bigint | undefined {
  while (low < high) {
    const middle = (low + high) >> 1n;
    if ((miss(middle) ?? 0n) < 0n) low = middle + 1n;
    else high = middle;
  }
  return miss(low) === 0n ? low : undefined;
}
