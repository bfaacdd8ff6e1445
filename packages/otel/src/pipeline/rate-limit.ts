import { forgetOldest } from '@tracefault/core/internal';
import type { Occurrence, Tally } from '../occurrence/occurrence.ts';
import { randomHex } from '../runtime/ids.ts';
import { later, now } from '../runtime/timers.ts';

/** Gives each bug a budget of full reports, and counts the rest. */
export interface RateLimiter {
  /** Nothing if a new, prepared occurrence may go out in full; otherwise the tally that now counts it. */
  count(occurrence: Occurrence, budget: string): Tally | undefined;
  /** Sends all tallies. */
  flush(): void;
  /** How many occurrences the tallies hold. */
  size(): number;
}

const MOST_BUDGETS = 1000;

/** A rate limiter whose memory is bounded. A tally goes to `send` within about a second. */
export function createRateLimiter(perSecond: number, send: (tally: Tally) => void): RateLimiter {
  const budgets = new Map<string, { left: number; time: number }>();
  const tallies = new Map<string, Tally>();
  const most = Math.max(1, perSecond);

  const flush = (): void => {
    for (const [key, tally] of tallies) {
      tallies.delete(key);
      if (tally.count > 0) send(tally);
      tally.count = 0;
    }
  };
  const spend = (name: string, time: number): boolean => {
    const budget = budgets.get(name) ?? { left: most, time };
    forgetOldest(budgets.set(name, budget), MOST_BUDGETS);
    const earned = (Math.max(0, time - budget.time) * perSecond) / 1000;
    budget.left = Math.min(most, budget.left + earned);
    budget.time = time;
    if (budget.left < 1) return false;
    budget.left--;
    return true;
  };

  return {
    flush,
    size: () => [...tallies.values()].reduce((sum, tally) => sum + tally.count, 0),
    count(occurrence, budget) {
      const { severity, handled } = occurrence;
      if (spend(budget, now())) return undefined;

      if (tallies.size > MOST_BUDGETS) flush();
      if (tallies.size === 0) later(flush, 1000);
      // A warning's report must not stand for errors, nor a handled one for those that nothing caught.
      const key = `${budget} ${severity} ${handled}`;
      const tally = tallies.get(key) ?? { count: 0, sample: { ...occurrence, id: randomHex(16), events: [] } };
      tallies.set(key, tally);
      tally.count++;
      return tally;
    },
  };
}

/** Lets a counted occurrence go out in full after all. If its count has gone out, it is better twice than unseen. */
export function takeOutOfTally(occurrence: Occurrence): void {
  if (occurrence.tally?.count) occurrence.tally.count--;
  occurrence.tally = undefined;
}
