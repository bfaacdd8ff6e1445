import type { FormatOptions } from '@tracefault/core';
import {
  type FrameMapper,
  type FrameReader,
  buildReport,
  createCleaner,
  createFrameReader,
  formatReport,
} from '@tracefault/core/internal';
import { createFrameMapper } from '@tracefault/sourcemaps/internal/node';
import { runningClient } from '../client/client.ts';

/** Any thrown value as a redacted tree for a developer, with its frames mapped to the original source and its lines. */
export function formatError(error: unknown, options: FormatOptions = {}): string {
  const readFrames = options.stack === false ? undefined : frameReader();
  return formatReport(buildReport(error, createCleaner(true, options.debug), readFrames), options);
}

let current: { mapper: FrameMapper | undefined; read: FrameReader } | undefined;

/** Reads mapped frames as `init` was told to, or with the defaults before it. */
export function frameReader(): FrameReader {
  const mapper = runningClient()?.mapFrames;
  if (!current || current.mapper !== mapper)
    current = { mapper, read: createFrameReader(mapper ?? createFrameMapper({})) };
  return current.read;
}
