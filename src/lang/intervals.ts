/** A set of integers: inclusive ranges that are sorted and do not overlap. */
export type Intervals = readonly (readonly [low: bigint, high: bigint])[];

/** Stands for infinity; it is beyond every product of a few 63-bit values. */
export const FAR = 1n << 512n;

export function between(low: bigint, high: bigint): Intervals {
  return low <= high ? [[low, high]] : [];
}

export function ofValues(values: Iterable<bigint>): Intervals {
  return unite(Array.from(values, (value) => [value, value]));
}

export function unite(ranges: Intervals): Intervals {
  const united: [bigint, bigint][] = [];
  for (const [low, high] of ranges.toSorted((a, b) => Number(a[0] - b[0]))) {
    const last = united.at(-1);
    if (!last || low > last[1] + 1n) united.push([low, high]);
    else if (high > last[1]) last[1] = high;
  }
  return united;
}

export function intersect(left: Intervals, right: Intervals): Intervals {
  return left.flatMap(([a, b]) => right.flatMap(([c, d]) => between(a > c ? a : c, b < d ? b : d)));
}

export function complement(set: Intervals): Intervals {
  const lows = [-FAR, ...set.map(([, high]) => high + 1n)];
  return lows.flatMap((low, index) => between(low, index < set.length ? set[index][0] - 1n : FAR));
}

/** The least and greatest members of a set that is not empty. */
export function hull(set: Intervals): readonly [low: bigint, high: bigint] {
  return [set[0][0], set[set.length - 1][1]];
}

function floorDivide(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  return dividend % divisor !== 0n && dividend < 0n !== divisor < 0n ? quotient - 1n : quotient;
}

/** The `x` for which `factor * x + offset` is in the set. */
export function solve(set: Intervals, factor: bigint, offset: bigint): Intervals {
  return unite(
    set.flatMap(([low, high]) => {
      const [from, to] = factor > 0n ? [low, high] : [high, low];
      return between(-floorDivide(offset - from, factor), floorDivide(to - offset, factor));
    }),
  );
}
