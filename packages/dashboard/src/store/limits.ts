/** The step in which occurrences are counted over time. */
export const HOUR = 3_600_000;

/** A day in milliseconds. */
export const DAY = 24 * HOUR;

/** The bounds that every store keeps to. */
export const LIMITS = {
  /** Context keys tallied for one issue. */
  spreadKeys: 50,
  /** Values tallied for one context key of one issue. */
  spreadValues: 100,
  /** Events that an issue keeps beyond retention, among them its first and latest. */
  samples: 12,
  /** How long the spans of a trace wait for an error. */
  spanWaitMs: HOUR / 2,
  /** Values offered for each filter, the most recently seen. */
  choices: 500,
  /** Spans shown for one trace. */
  traceSpans: 10_000,
  /** Events shown for one trace. */
  traceEvents: 200,
} as const;
