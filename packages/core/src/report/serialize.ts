import { buildReport } from './build.ts';
import { createCleaner } from './clean.ts';
import { fitReport } from './fit.ts';
import { createFrameReader } from './frames.ts';
import type { Report } from './report.ts';
import { summarizeReport } from './summary.ts';

/** Options of `serializeError`. */
export interface SerializeOptions {
  /** `false` skips the redaction rules, for a trip within one program. `secret` values stay hidden. */
  redact?: boolean;
  /** Also computes `lazy` values of level `'debug'`. */
  debug?: boolean;
}

/** Reads frames as the engine printed them. */
export const readPlainFrames = /* @__PURE__ */ createFrameReader();

/** Any thrown value as a plain, redacted, bounded JSON report. It never throws. */
export function serializeError(error: unknown, options?: SerializeOptions): Report {
  const report = buildReport(error, createCleaner(options?.redact !== false, options?.debug), readPlainFrames);
  return JSON.parse(fitReport(report)) as Report;
}

/**
 * The whole chain's messages as one redacted line, without repeating text that a message already holds.
 *
 * @example
 * ```ts
 * summarize(error); // "load profile: fetch failed: connect ECONNREFUSED 127.0.0.1:5432"
 * ```
 */
export function summarize(error: unknown): string {
  return summarizeReport(buildReport(error));
}
