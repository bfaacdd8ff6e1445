import type { LabelCount } from '../filter.ts';
import type { Spread } from '../issue.ts';
import { LIMITS } from '../limits.ts';

/** How often each value of each key occurs. */
export type Tallies = Map<string, Map<string, number>>;

/** Adds to the count of a key's value. */
export function tally(tallies: Tallies, key: string, value: string, count: number): void {
  const values = tallies.get(key) ?? new Map<string, number>();
  tallies.set(key, values.set(value, (values.get(value) ?? 0) + count));
}

/** Tallies the facets of some events. Each counts once, whatever its sender counted along with it. */
export function tallyFacets(facets: readonly Record<string, string>[]): Tallies {
  const tallies: Tallies = new Map();
  for (const [key, value] of facets.flatMap((each) => Object.entries(each))) tally(tallies, key, value, 1);
  return tallies;
}

const inOrder = (a: string, b: string): number => Number(a > b) - Number(a < b);

function toSpread(of: Spread['of'], key: string, counts: Map<string, number>): Spread {
  const values = Array.from(counts, ([value, count]) => ({ value, count }));
  values.sort((a, b) => b.count - a.count || inOrder(a.value, b.value));
  const total = values.reduce((sum, { count }) => sum + count, 0);
  return { of, key, total, distinct: values.length, values: values.slice(0, 5) };
}

/** The spreads of tallied context, the commonest keys first. */
export function contextSpreads(tallies: Tallies): Spread[] {
  const spreads = Array.from(tallies, ([key, counts]) => toSpread('context', key, counts));
  return spreads.sort((a, b) => b.total - a.total || inOrder(a.key, b.key)).slice(0, LIMITS.spreadKeys);
}

/** The spreads over releases and environments. */
export function labelSpreads(counts: readonly LabelCount[]): Spread[] {
  const tallies: Tallies = new Map();
  for (const [environment, release, count] of counts) {
    if (release) tally(tallies, 'release', release, count);
    if (environment) tally(tallies, 'environment', environment, count);
  }
  return (['release', 'environment'] as const).flatMap((of) =>
    tallies.has(of) ? toSpread(of, of, tallies.get(of)!) : [],
  );
}
