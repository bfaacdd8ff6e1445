import { stateOf } from '../fault/state.ts';
import { revivedLayer } from '../inspect/foreign.ts';
import { hideHome } from '../redact/personal.ts';
import { redactSourceLines } from '../redact/text.ts';
import { settings } from '../settings/settings.ts';
import { type Frame, fold, isInApp } from '../stack/frame.ts';
import { parseStack } from '../stack/parse.ts';
import { MOST_FRAMES, MOST_STRING_BYTES, cut } from '../value/limits.ts';
import { readText, safely } from '../value/read.ts';
import type { FrameReader } from './build.ts';
import { cleanText, createCleaner } from './clean.ts';
import { keepFrames } from './fit.ts';
import type { Layer } from './report.ts';

/** Maps one layer's frames to their original source. It leaves its input alone, and may give one frame to many layers. */
export type FrameMapper = (frames: readonly Frame[]) => Frame[];

type Frames = Pick<Layer, 'frames' | 'framesOmitted'>;

const CACHED_STACKS = 200;

/** Makes a mapper whose frames are also redacted and bounded. */
export function withCleaning(map: FrameMapper): (frames: readonly Frame[], redact?: boolean) => Frame[] {
  const cleaned = new WeakMap<Frame, { clean: Frame; rules: unknown }>();
  // Redacting is most of the work for a new stack, which shares most of its frames with known ones.
  const cleanOnce = (frame: Frame): Frame => {
    const known = cleaned.get(frame);
    if (known && known.rules === settings.redact) return known.clean;
    const clean = cleanFrame(frame);
    cleaned.set(frame, { clean, rules: settings.redact });
    return clean;
  };
  return (frames, redact = true) =>
    (safely(() => map(frames)) ?? frames).map((frame) => (redact ? cleanOnce(frame) : cleanFrame(frame, false)));
}

/** Reads, maps and redacts frames, with their source lines. */
export function createFrameReader(map: FrameMapper = (frames) => [...frames]): FrameReader {
  return readFramesWith(withCleaning(map));
}

/** The same for a page, where frames get their source lines only later, if at all. */
export function createSourcelessFrameReader(map: FrameMapper): FrameReader {
  return readFramesWith((frames, redact) =>
    map(frames).map((frame) => cleanPlace({ ...frame, source: undefined }, redact)),
  );
}

/**
 * Does the work once for each distinct stack, which halves the cost of a report. Reports share the cached frames, so
 * copy a report before handing it to code that may change it.
 */
export function readFramesWith(clean: (frames: readonly Frame[], redact: boolean) => Frame[]): FrameReader {
  let cache = new Map<string, Frames>();
  let rules = settings.redact;

  const finish = (all: Frame[], redact: boolean, omitted?: number): Frames => {
    const kept = keepFrames<Frames>({ frames: all, framesOmitted: omitted }, MOST_FRAMES);
    kept.frames &&= clean(kept.frames, redact);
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

    // A new map: an old one's entries outlive minor collections even after they are deleted, and would swell the heap.
    if (rules !== settings.redact || cache.size > CACHED_STACKS) cache = new Map();
    rules = settings.redact;
    const known = cache.get(text);
    if (known) return known;
    // A copy, because a slice keeps alive the message that it was cut from.
    const key = text.split('\n').join('\n');
    const frames = finish(framesIn(key), redact);
    cache.set(key, frames);
    return frames;
  };
}

/** An error's stack without its message, which may quote another stack. */
function stackBody(error: unknown): string {
  return (readText(error, 'stack') ?? '').replace(`: ${readText(error, 'message')}`, '');
}

function framesIn(text: string): Frame[] {
  return fold(parseStack(text)).map((frame) =>
    Object.assign(frame, { inApp: frame.line !== undefined && isInApp(frame.file) }),
  );
}

/** A copy of a frame whose texts, but for its source lines, are redacted and bounded. */
function cleanPlace(frame: Frame, redact: boolean): Frame {
  const cleaner = createCleaner(redact);
  const text = (value: string): string => cleanText(value, cleaner, 1024);
  return {
    ...frame,
    file: text(redact ? hideHome(frame.file) : frame.file),
    ...(frame.function && { function: text(frame.function) }),
    ...(frame.unmapped && { unmapped: text(frame.unmapped) }),
  };
}

/** A copy of a frame whose texts are redacted and bounded. */
export function cleanFrame(frame: Frame, redact = true): Frame {
  const clean = cleanPlace(frame, redact);
  return frame.source ? { ...clean, source: cleanSource(frame.source, redact) } : clean;
}

function cleanSource({ before, line, after, within }: Required<Frame>['source'], redact: boolean): Frame['source'] {
  const given = [...before, line, ...after].map((each) => each.slice(0, MOST_STRING_BYTES));
  const lines = (redact ? redactSourceLines(given) : given).map((each) => cut(each, 1024));
  return {
    before: lines.slice(0, before.length),
    line: lines[before.length]!,
    after: lines.slice(before.length + 1),
    ...(within && { within: cleanText(within, createCleaner(redact), 256) }),
  };
}
