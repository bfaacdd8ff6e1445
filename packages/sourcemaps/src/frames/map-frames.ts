import type { Frame } from '@tracefault/core';
import { isInApp, safely } from '@tracefault/core/internal';
import type { Resolver } from '../resolver/resolver.ts';
import { findEnclosing } from '../source/enclosing.ts';
import { excerpt } from '../source/excerpt.ts';
import { SourceText } from '../source/text.ts';
import { recoveredName } from './function-name.ts';
import type { Generated, Lookup, Origin } from './origin.ts';

const FRAMES_WITH_SOURCE = 3;
const BUNDLER_RUNTIME = /^(?:webpack\/(?:bootstrap|runtime\/|startup|universalModuleDefinition)|\0)/;

const embedded = new WeakMap<Resolver, Map<string, SourceText>>();

/** How frames are classified and shown. */
export interface MapFramesOptions {
  /** Overrides whether a mapped frame is the app's. `undefined` keeps the default. */
  inApp?: (frame: Frame) => boolean | undefined;
  /** Whether the first few in-app frames carry source lines. Default: `true`. */
  sourceLines?: boolean;
}

/** A frame at its original position. */
export interface Placed {
  frame: Frame;
  /** Gives a copy with its source lines, if it is the app's and has any. */
  withSource?: () => Frame | undefined;
}

/** Maps one layer's frames to their original files, positions and functions. Never throws or changes its input. */
export function mapFrames(frames: readonly Frame[], lookup: Lookup, options: MapFramesOptions = {}): Frame[] {
  return showSources(frames.map((frame) => placeFrame(frame, lookup, options)));
}

/** A layer's frames, of which the first few that can have their source lines do. */
export function showSources(placed: readonly Placed[]): Frame[] {
  let excerpts = FRAMES_WITH_SOURCE;
  return placed.map(({ frame, withSource }) => {
    const shown = excerpts > 0 ? withSource?.() : undefined;
    if (shown) excerpts--;
    return shown ?? frame;
  });
}

/** Maps one frame, whatever stack it is in. */
export function placeFrame(given: Frame, lookup: Lookup, options: MapFramesOptions): Placed {
  if (given.mapped) return { frame: given };
  const { frame, text, within } = tryMapFrame(given, lookup);
  // A hook that throws loses nothing: the default stands.
  frame.inApp = safely(() => options.inApp?.({ ...frame })) ?? frame.inApp;
  if (!frame.inApp || !text || options.sourceLines === false) return { frame };

  const addSource = (): Frame | undefined => {
    const source = excerpt(text, frame.line ?? 0, frame.column ?? 1);
    return source && { ...frame, source: within ? { ...source, within } : source };
  };
  let shown: Frame | undefined;
  return { frame, withSource: () => (shown ??= addSource()) };
}

function tryMapFrame(frame: Frame, lookup: Lookup): MappedFrame {
  try {
    return mapFrame(frame, lookup(frame));
  } catch (error) {
    return mapFrame(frame, { reason: error instanceof Error ? error.message : 'looking up the source map failed' });
  }
}

/** A new frame at its final position, and the text that this position is in. */
interface MappedFrame {
  frame: Frame;
  text?: SourceText | undefined;
  /** The route of its function, if that has no name. */
  within?: string;
}

/** Moves a frame to its original position and names its function. */
function mapFrame(given: Frame, origin: Origin | undefined): MappedFrame {
  const file = origin?.file ?? given.file;
  const frame: Frame = { ...given, file, inApp: origin?.file ? isAppFile(file) : isInApp(file) };
  const { line, column } = frame;
  if (!origin || line === undefined) return { frame };
  if ('debugId' in origin && origin.debugId) frame.debugId = origin.debugId;
  if ('reason' in origin) return unmapped(frame, origin.reason);
  delete frame.unmapped;
  if ('resolver' in origin) {
    return column === undefined ? unmapped(frame, 'the frame has no column') : resolve(frame, origin, line, column);
  }

  if (origin.mapped) frame.mapped = true;
  // A dependency that needs no map already has its real names, so parsing it would gain nothing.
  const worthNaming = column !== undefined && (frame.inApp || origin.mapped);
  const { text } = origin;
  const written = worthNaming && text ? findEnclosing(text, line, column) : undefined;
  return { frame: written ? named(frame, written.name) : frame, text, within: written?.within };
}

/** The text of an original file that a map holds. It is kept, with what was parsed of it, as long as the map is. */
export function embeddedText(resolver: Resolver, file: string): SourceText | undefined {
  const content = resolver.sourceContent(file);
  if (content === undefined) return undefined;
  const texts = embedded.get(resolver) ?? new Map<string, SourceText>();
  embedded.set(resolver, texts);
  if (!texts.has(file)) texts.set(file, new SourceText(content));
  return texts.get(file);
}

function resolve(frame: Frame, origin: Generated, line: number, column: number): MappedFrame {
  const { resolver } = origin;
  const position = resolver.resolve(line, column);
  if (!position || isUnmappedCall(origin, line, column))
    return unmapped(frame, 'the source map has no entry for this position');
  if (!position.file) return unmapped(frame, 'the source map does not name the original file');

  const file = origin.locate?.(position.file) ?? position.file;
  const text = embeddedText(resolver, position.file) ?? origin.read?.({ ...position, file: position.file });
  const inApp = frame.inApp && isAppFile(file) && !resolver.isIgnored(position.file) && !BUNDLER_RUNTIME.test(file);
  const written = text && findEnclosing(text, position.line, position.column);
  const name = written?.name ?? recoveredName(origin, line, column);
  const moved = { ...frame, file, line: position.line, column: position.column, inApp, mapped: true };
  return { frame: named(moved, name), text, within: written?.within };
}

/** Whether a file that is known not to be the runtime's is the app's. Old Node called its own files `internal/…`. */
export function isAppFile(file: string): boolean {
  return isInApp(file.replace(/^internal\//, './$&'));
}

// The call in `(() => { … })()` often has no mapping of its own, least of all in a bundler's wrapper. The nearest one
// is inside the function that is called, and would give the frame a wrong line and name.
function isUnmappedCall({ script, resolver }: Generated, line: number, column: number): boolean {
  const around = script?.line(line)?.slice(Math.max(0, column - 4), column) ?? '';
  if (!/\}\)?\($|\}\)\.c$/.test(around)) return false;
  const here = resolver.resolve(line, column);
  const inside = resolver.resolve(line, column - around.length + 1 + around.lastIndexOf('}'));
  return here?.line === inside?.line && here?.column === inside?.column;
}

function unmapped(frame: Frame, reason: string): MappedFrame {
  return { frame: { ...frame, unmapped: reason } };
}

function named(frame: Frame, name: string | undefined): Frame {
  if (name) frame.function = name;
  else delete frame.function;
  return frame;
}
