import { clientTraits } from '../inspect/foreign.ts';
import { buildWith } from '../report/build.ts';
import { createCleaner } from '../report/cleaner.ts';
import { summarizeReport } from './summarize-report.ts';

/**
 * The whole chain's messages as one redacted line, without repeating text that a message already holds.
 *
 * @example
 * summarize(error); // "load profile: fetch failed: connect ECONNREFUSED 127.0.0.1:5432"
 */
export function summarize(error: unknown): string {
  // A summary shows no kinds, so it need not know the server frameworks.
  return summarizeReport(buildWith(clientTraits, error, createCleaner()));
}
