import type { Frame } from '@tracefault/core';
import { excerpt } from '../source/excerpt.ts';
import type { Lookup } from './origin.ts';
import { place, type Placed } from './place.ts';

const FRAMES_WITH_SOURCE = 3;

/** How frames are classified and shown. */
export interface MapFramesOptions {
  /** Overrides whether a mapped frame is the app's. `undefined` keeps the default. */
  inApp?: (frame: Frame) => boolean | undefined;
  /** Whether the first few in-app frames carry source lines. Default: `true`. */
  sourceLines?: boolean;
}

/** Maps one layer's frames to their original files, positions and functions. Never throws or changes its input. */
export function mapFrames(frames: readonly Frame[], lookup: Lookup, options: MapFramesOptions = {}): Frame[] {
  let excerpts = options.sourceLines === false ? 0 : FRAMES_WITH_SOURCE;
  return frames.map((given) => {
    if (given.mapped) return given;
    const { frame, text } = tryPlace(given, lookup);
    try {
      frame.inApp = options.inApp?.({ ...frame }) ?? frame.inApp;
    } catch {
      // A hook that throws loses nothing: the default stands.
    }
    const source = frame.inApp && excerpts > 0 && text && excerpt(text, frame.line ?? 0, frame.column ?? 1);
    if (!source) return frame;
    excerpts--;
    return { ...frame, source };
  });
}

function tryPlace(frame: Frame, lookup: Lookup): Placed {
  try {
    return place(frame, lookup(frame));
  } catch (error) {
    return place(frame, { reason: error instanceof Error ? error.message : 'looking up the source map failed' });
  }
}
