import { type FrameMapper, type FrameReader, createFrameReader } from '@tracefault/core/internal';
import { createFrameMapper } from '@tracefault/sourcemaps/internal/node';
import { runningClient } from '../setup/init.ts';

let current: { mapper: FrameMapper | undefined; read: FrameReader } | undefined;

/** Reads mapped frames as `init` was told to, or with the defaults before it. */
export function frameReader(): FrameReader {
  const mapper = runningClient()?.mapFrames;
  if (!current || current.mapper !== mapper)
    current = { mapper, read: createFrameReader(mapper ?? createFrameMapper({})) };
  return current.read;
}
