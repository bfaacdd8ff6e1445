import { buildReport } from '../report/build.ts';
import { createCleaner } from '../report/cleaner.ts';
import { readPlainFrames } from '../report/serialize.ts';
import { type FormatOptions, formatReport } from './format-report.ts';

/** Any thrown value as a redacted tree for a developer, with codes, context, hints and frames. */
export function formatError(error: unknown, options: FormatOptions = {}): string {
  const readFrames = options.stack === false ? undefined : readPlainFrames;
  return formatReport(buildReport(error, createCleaner(true, options.debug), readFrames), options);
}
