import type { FormatOptions } from '@tracefault/core';
import { buildReport, createCleaner, formatReport } from '@tracefault/core/internal';
import { frameReader } from './frame-reader.ts';

/** Any thrown value as a redacted tree for a developer, with its frames mapped to the original source and its lines. */
export function formatError(error: unknown, options: FormatOptions = {}): string {
  const readFrames = options.stack === false ? undefined : frameReader();
  return formatReport(buildReport(error, createCleaner(true, options.debug), readFrames), options);
}
