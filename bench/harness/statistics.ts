import type { Samples } from './race.ts';

/** The middle value. */
export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

/** How many times as long `samples` took as `baseline`: the median of each round's ratio, in which load cancels out. */
export function ratio(samples: Samples, baseline: Samples): number {
  return median(samples.map((sample, round) => sample / (baseline[round] ?? NaN)));
}
