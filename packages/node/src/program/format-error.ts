import type { FormatOptions } from '@tracefault/core';
import {
  type FrameReader,
  buildReport,
  createCleaner,
  createFrameReader,
  formatReport,
} from '@tracefault/core/internal';
import { createFrameMapper } from '@tracefault/sourcemaps/internal/node';
import { runningClient } from '../setup/init.ts';

let withoutInit: FrameReader | undefined;

/** Any thrown value as a redacted tree for a developer, with its frames mapped to the original source and its lines. */
export function formatError(error: unknown, options: FormatOptions = {}): string {
  const mapper = runningClient()?.mapFrames;
  const readFrames = mapper ? createFrameReader(mapper) : (withoutInit ??= createFrameReader(createFrameMapper({})));
  return formatReport(
    buildReport(error, createCleaner(true, options.debug), options.stack === false ? undefined : readFrames),
    options,
  );
}
