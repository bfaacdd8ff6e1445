import type { Layer } from '@tracefault/core';
import { boundLayers, clipMiddle } from './bounds.ts';
import type { Dialect, Known } from './dialect.ts';
import { dotnet } from './dotnet.ts';
import { go } from './go.ts';
import { java } from './java.ts';
import { parseJavaScript } from './javascript.ts';
import { php } from './php.ts';
import { python } from './python.ts';
import { ruby } from './ruby.ts';
import { rust } from './rust.ts';

/** The layers of an exception: always at least one. */
export interface ParsedStacktrace {
  layers: Layer[];
  layersOmitted?: number;
  /** The text as it came, where it could not be parsed. */
  unparsed?: string;
  /** The language that it was read as, unless that is JavaScript. */
  dialect?: Dialect;
}

const MAX_PARSED = 1024 * 1024;
const MAX_KEPT = 128 * 1024;

const DIALECTS: readonly Dialect[] = [python, java, go, dotnet, ruby, php, rust];
const JAVASCRIPT = new Set(['nodejs', 'webjs']);

// Parts of these languages' stacks look like JavaScript's, and the rest would be lost in parsing them as such.
const OTHER_LANGUAGES = new Set(['cpp', 'erlang', 'swift']);

/** The dialect of a `telemetry.sdk.language`. */
export function dialectOf(language: string | undefined): Dialect | undefined {
  return DIALECTS.find((dialect) => dialect.language === language);
}

/** Parses an `exception.stacktrace`, in linear time. */
export function parseStacktrace(text: string, known: Known): ParsedStacktrace {
  const { type, message, language = '' } = known;
  const lines = clipMiddle(text, MAX_PARSED).split(/\r?\n/);
  // A message can quote another language's stack, so the sender's own word comes first.
  const isUnnamed = !JAVASCRIPT.has(language) && !OTHER_LANGUAGES.has(language);
  const dialect = dialectOf(language) ?? (isUnnamed ? DIALECTS.find(({ marks }) => lines.some(marks)) : undefined);
  const layers = OTHER_LANGUAGES.has(language) ? [] : (dialect?.parse(lines, known) ?? parseJavaScript(lines));

  const [outermost] = layers;
  const frames = layers.flatMap((layer) => layer.frames ?? []);
  // A .NET or Rust build without debug information has functions, and no files.
  const located = frames.some((frame) => frame.line !== undefined || (dialect && frame.file === ''));
  const isChainWithoutFrames = layers.length > 1 && frames.length === 0;
  const saysMore = !['', type, message, `${type}: ${message}`].includes(text.trim());
  const unparsed = saysMore && { unparsed: clipMiddle(text, MAX_KEPT) };
  if (!outermost || !(located || isChainWithoutFrames)) {
    return { layers: boundLayers([{ type, message }]), ...unparsed, dialect };
  }
  if (!outermost.type) Object.assign(outermost, { type, message: outermost.message || message });
  const kept = boundLayers(layers);
  const omitted = kept.length < layers.length && { layersOmitted: layers.length - kept.length };
  // Go's causes come from the message, whatever the text holds.
  return { layers: kept, ...omitted, ...(dialect === go && !located && unparsed), dialect };
}
