import { later } from './later.ts';
import type { Occurrence } from './occurrence.ts';

/** The occurrences of one fingerprint that were over its budget. */
export interface Tally {
  count: number;
  /** The first of them, whose report stands for all. */
  sample: Occurrence;
}

/** Gives each fingerprint a budget of full reports, and counts the rest. */
export interface Storm {
  /** Nothing if the occurrence may go out in full; otherwise the tally that now counts it. */
  count(fingerprint: string, occurrence: Occurrence): Tally | undefined;
  /** Sends all tallies. */
  flush(): void;
  /** How many occurrences the tallies hold. */
  size(): number;
}

const FINGERPRINTS = 1000;

/** A storm counter whose memory is bounded. A tally goes to `send` within about a second. */
export function createStorm(perSecond: number, send: (tally: Tally) => void): Storm {
  const budgets = new Map<string, { left: number; time: number }>();
  const tallies = new Map<string, Tally>();
  const most = Math.max(1, perSecond);

  const flush = (): void => {
    for (const [fingerprint, tally] of tallies) {
      tallies.delete(fingerprint);
      if (tally.count > 0) send(tally);
      tally.count = 0;
    }
  };

  return {
    flush,
    size: () => [...tallies.values()].reduce((sum, tally) => sum + tally.count, 0),
    count(fingerprint, occurrence) {
      const { time } = occurrence;
      const budget = budgets.get(fingerprint) ?? { left: most, time };
      if (budgets.set(fingerprint, budget).size > FINGERPRINTS) budgets.delete(budgets.keys().next().value!);
      budget.left = Math.min(most, budget.left + (Math.max(0, time - budget.time) * perSecond) / 1000);
      budget.time = time;
      if (budget.left >= 1) return void budget.left--;

      if (tallies.size > FINGERPRINTS) flush();
      if (tallies.size === 0) later(flush, 1000);
      const tally = tallies.get(fingerprint) ?? { count: 0, sample: occurrence };
      tallies.set(fingerprint, tally);
      tally.count++;
      return tally;
    },
  };
}
