import { settings } from '../config/settings.ts';
import { stateOf } from '../define/state.ts';
import { revivedLayer } from '../inspect/foreign.ts';
import { readText, safely } from '../inspect/read.ts';
import type { Frame } from '../stack/frame.ts';
import { isInApp } from '../stack/in-app.ts';
import { parseStack } from '../stack/parse.ts';
import type { FrameReader } from './build.ts';
import { cleanText, createCleaner } from './cleaner.ts';
import { LIMITS, cut } from './limits.ts';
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

  const finish = (all: readonly Frame[], redact: boolean, omitted = 0): Frames => {
    const kept = all.slice(0, LIMITS.frames);
    const frames = (safely(() => map(kept)) ?? kept).map((frame) => cleanFrame(frame, redact));
    return {
      frames: frames.length > 0 ? frames : undefined,
      framesOmitted: all.length - kept.length + omitted || undefined,
    };
  };

  return (error, redact) => {
    const revived = revivedLayer(error);
    if (revived) return finish(revived.frames ?? [], redact, revived.framesOmitted);
    // Some engines take a stack even when asked not to.
    const text = stateOf(error)?.traits.stack === false ? '' : stackBody(error);
    if (!text) return undefined;
    if (!redact || text.length > 2 * LIMITS.string) return finish(fold(parseStack(text)), redact);

    if (rules !== settings.redact) cache.clear();
    rules = settings.redact;
    let frames = cache.get(text);
    if (!frames) {
      if (cache.size === CACHED_STACKS) cache.delete(cache.keys().next().value!);
      // A copy, because a slice keeps alive the message that it was cut from.
      const key = text.split('\n').join('\n');
      cache.set(key, (frames = finish(fold(parseStack(key)), redact)));
    }
    return frames;
  };
}

/** An error's frames as the engine printed them, folded but not yet redacted. */
export function framesOf(error: unknown): Frame[] {
  return (
    revivedLayer(error)?.frames ?? (stateOf(error)?.traits.stack === false ? [] : fold(parseStack(stackBody(error))))
  );
}

/** Frames without source lines, redacted and bounded. */
export function cleanFrames(all: readonly Frame[]): Frames {
  const text = (value: string): string => cut(cleanText(value, createCleaner()), 1024);
  const frames = all
    .slice(0, LIMITS.frames)
    .map((frame) => ({ ...frame, file: text(frame.file), function: frame.function && text(frame.function) }));
  return { frames: frames[0] && frames, framesOmitted: all.length - frames.length || undefined };
}

/** The stack without its header, whose message may quote another stack. */
function stackBody(error: unknown): string {
  const stack = readText(error, 'stack') ?? '';
  const message = readText(error, 'message');
  const at = message ? stack.indexOf(`: ${message}`) : -1;
  const body = message && at >= 0 && at < 1000 ? stack.slice(at + 2 + message.length) : stack;
  // Some libraries append their cause's stack. Its frames belong to that layer.
  const end = body.search(/\n[ \t]{0,8}caused by:/i);
  return end < 0 ? body : body.slice(0, end);
}

/** Folds a recursion into one frame, and marks the app's frames. */
function fold(frames: readonly Frame[]): Frame[] {
  const folded: Frame[] = [];
  for (const frame of frames) {
    const last = folded.at(-1);
    if (last && isSameFrame(last, frame)) last.repeats = (last.repeats ?? 0) + 1;
    else folded.push({ ...frame, inApp: frame.line !== undefined && isInApp(frame.file) });
  }
  return folded;
}

/** Whether two frames stand for the same call. */
export function isSameFrame(a: Frame, b: Frame): boolean {
  return a.file === b.file && a.line === b.line && a.column === b.column && a.function === b.function;
}

function cleanFrame(frame: Frame, redact: boolean): Frame {
  const cleaner = createCleaner(redact);
  const text = (value: string): string => cut(cleanText(value, cleaner), 1024);
  const code = (line: string): string => cut(cleanText(line, cleaner, true), 1024);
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
