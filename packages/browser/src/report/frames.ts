import { type FrameReader, cleanFrames, framesOf } from '@tracefault/core/internal';
import { parseStack } from '@tracefault/core';
import { cleanUrl } from '../watch/url.ts';

/** An error's frames with their bundles' debug ids, and without the queries of their URLs. */
export const readFrames: FrameReader = (error) => {
  // Each stamped bundle registers its id under a stack of its own, whose top frame names its file.
  const registered = Object.entries((globalThis as { __tracefaultDebugIds?: object }).__tracefaultDebugIds ?? {});
  const ids = new Map(registered.map(([stack, id]) => [parseStack(stack)[0]?.file, id as string]));
  return cleanFrames(
    framesOf(error)
      // The frame of a patch would be the origin of every failed request.
      .filter((frame) => !/\btracefault\b/.test(frame.function ?? ''))
      .map((frame) => ({ ...frame, file: cleanUrl(frame.file), debugId: ids.get(frame.file) })),
  );
};
