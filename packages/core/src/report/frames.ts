import { stateOf } from '../fault/state.ts';
import { revivedLayer } from '../inspect/foreign.ts';
import { redactSource } from '../redact/text.ts';
import { settings } from '../settings/settings.ts';
import { type Frame, fold, isInApp } from '../stack/frame.ts';
import { parseStack } from '../stack/parse.ts';
import { MOST_FRAMES, MOST_STRING_BYTES, forgetOldest } from '../value/limits.ts';
import { readText, safely } from '../value/read.ts';
import type { FrameReader } from './build.ts';
import { cleanText, createCleaner } from './clean.ts';
import { keepFrames } from './fit.ts';
import type { Layer } from './report.ts';

/** Maps one layer's frames to their original source. It returns new frames, and leaves its input alone. */
export type FrameMapper = (frames: readonly Frame[]) => Frame[];

type Frames = Pick<Layer, 'frames' | 'framesOmitted'>;

const CACHED_STACKS = 500;

/**
 * Reads, maps and redacts frames, once for each distinct stack: that halves the cost of a report.
 * Reports share the cached frames, so copy a report before handing it to code that may change it.
 */
export function createFrameReader(map: FrameMapper = (frames) => [...frames]): FrameReader {
  const cache = new Map<string, Frames>();
  let rules = settings.redact;

  const finish = (all: Frame[], redact: boolean, omitted?: number): Frames => {
    const kept = keepFrames<Frames>({ frames: all, framesOmitted: omitted }, MOST_FRAMES);
    kept.frames &&= (safely(() => map(kept.frames!)) ?? kept.frames).map((frame) => cleanFrame(frame, redact));
    return kept;
  };

  return (error, redact) => {
    const revived = revivedLayer<Layer>(error);
    if (revived) return finish(revived.frames ?? [], redact, revived.framesOmitted);
    // Some engines take a stack even when asked not to.
    const body = stateOf(error)?.traits.stack === false ? '' : stackBody(error);
    // Some libraries append their cause's stack. Its frames belong to that layer.
    const [text] = body.split(/\n[ \t]*caused by:/i, 1);
    if (!text) return undefined;
    if (!redact || text.length > 2 * MOST_STRING_BYTES) return finish(framesIn(text), redact);

    if (rules !== settings.redact) cache.clear();
    rules = settings.redact;
    const known = cache.get(text);
    if (known) return known;
    // A copy, because a slice keeps alive the message that it was cut from.
    const key = text.split('\n').join('\n');
    const frames = finish(framesIn(key), redact);
    forgetOldest(cache.set(key, frames), CACHED_STACKS);
    return frames;
  };
}

/** An error's stack without its message, which may quote another stack. */
function stackBody(error: unknown): string {
  return (readText(error, 'stack') ?? '').replace(`: ${readText(error, 'message')}`, '');
}

function framesIn(text: string): Frame[] {
  return fold(parseStack(text)).map((frame) => ({ ...frame, inApp: frame.line !== undefined && isInApp(frame.file) }));
}

/** A copy of a frame whose texts are redacted and bounded. */
export function cleanFrame(frame: Frame, redact = true): Frame {
  const cleaner = createCleaner(redact);
  const text = (value: string): string => cleanText(value, cleaner, 1024);
  const code = (line: string): string => cleanText(line, { ...cleaner, redact: cleaner.redact && redactSource }, 1024);
  const { source } = frame;
  return {
    ...frame,
    file: text(frame.file),
    ...(frame.function && { function: text(frame.function) }),
    ...(frame.unmapped && { unmapped: text(frame.unmapped) }),
    ...(source && {
      source: { before: source.before.map(code), line: code(source.line), after: source.after.map(code) },
    }),
  };
}
