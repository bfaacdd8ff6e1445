/** Gives each fingerprint a budget of full reports, and counts the rest. */
export interface Storm<Sample> {
  /** Whether an occurrence is over the budget, and has been counted instead. */
  counts(fingerprint: string, sample: Sample): boolean;
  /** Sends all counts. */
  flush(): void;
  /** How many occurrences the counts hold. */
  size(): number;
}

/** A storm counter that forgets each fingerprint when its budget is renewed, so that memory stays flat. */
export function createStorm<Sample>(perSecond: number, send: (sample: Sample, count: number) => void): Storm<Sample> {
  const tallies = new Map<string, { left: number; count: number; sample: Sample }>();
  const flush = (): void => {
    for (const tally of tallies.values()) {
      const { sample, count } = tally;
      tally.count = 0;
      if (count) send(sample, count);
    }
  };
  return {
    flush,
    size: () => [...tallies.values()].reduce((sum, tally) => sum + tally.count, 0),
    counts(fingerprint, sample) {
      if (!tallies.size) setTimeout(() => (flush(), tallies.clear()), 1000 / Math.min(perSecond, 1));
      const tally = tallies.get(fingerprint) ?? { left: perSecond, count: 0, sample };
      tallies.set(fingerprint, tally);
      return tally.left-- <= 0 && ++tally.count > 0;
    },
  };
}
