/** The step in which occurrences are counted over time. */
export const HOUR = 3_600_000;

/** A day in milliseconds. */
export const DAY = 24 * HOUR;

/** The bounds that every store keeps to. */
export const LIMITS = {
  /** How much of a key or a value is searched and tallied. */
  facetBytes: 256,
  /** The values and the words that an event is found by, for each of its sender, its bug and the rest. */
  pairs: 256,
  words: 128,
  /** How many characters of a message are searched, and in how many of an issue's innermost layers for parts of words. */
  searchedText: 2048,
  searchedLayers: 8,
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
  /** Spans of a trace in one answer. */
  traceSpans: 10_000,
  /** Events shown for one trace. */
  traceEvents: 200,
  /** The JSON of those spans, and as much again of those events. */
  traceCharacters: 12 * 2 ** 20,
} as const;
