import type { Layer } from '@tracefault/core';
import { boundLayers, clipMiddle } from './bounds.ts';
import { isJava, parseJava } from './java.ts';
import { parseJavaScript } from './javascript.ts';
import { isPython, parsePython } from './python.ts';

/** What a record says about an exception, besides its stack text. */
export interface Known {
  type: string;
  message: string;
  /** The sender's `telemetry.sdk.language`. */
  language?: string;
}

/** The layers of an exception: always at least one. */
export interface ParsedStacktrace {
  layers: Layer[];
  layersOmitted?: number;
  /** The text as it came, where it could not be parsed. */
  unparsed?: string;
}

const MAX_PARSED = 1024 * 1024;
const MAX_KEPT = 128 * 1024;

const DIALECTS = [
  { language: 'python', marks: isPython, parse: parsePython },
  { language: 'java', marks: isJava, parse: parseJava },
];

// Parts of these languages' stacks look like JavaScript's, and the rest would be lost in parsing them as such.
const OTHER_LANGUAGES = new Set(['cpp', 'dotnet', 'erlang', 'go', 'php', 'ruby', 'rust', 'swift']);

/** Parses an `exception.stacktrace` from JavaScript, Java or Python, in linear time. */
export function parseStacktrace(text: string, { type, message, language = '' }: Known): ParsedStacktrace {
  const layers = text && !OTHER_LANGUAGES.has(language) ? parseLayers(text, language) : [];
  const [outermost] = layers;
  const located = layers.some((layer) => layer.frames?.some((frame) => frame.line !== undefined));
  const framed = layers.some((layer) => layer.frames?.length);
  const isChainWithoutFrames = layers.length > 1 && !framed;

  if (!outermost || !(located || isChainWithoutFrames)) {
    const saysMore = !['', type, message, `${type}: ${message}`].includes(text.trim());
    return { layers: boundLayers([{ type, message }]), ...(saysMore && { unparsed: clipMiddle(text, MAX_KEPT) }) };
  }
  if (!outermost.type) Object.assign(outermost, { type, message: outermost.message || message });
  const kept = boundLayers(layers);
  return { layers: kept, ...(kept.length < layers.length && { layersOmitted: layers.length - kept.length }) };
}

function parseLayers(text: string, language: string): Layer[] {
  const lines = clipMiddle(text, MAX_PARSED).split(/\r?\n/);
  // A message can quote another language's stack, so the sender's own word comes first.
  if (language === 'nodejs' || language === 'webjs') return parseJavaScript(lines);
  const dialect = DIALECTS.find((row) => row.language === language) ?? DIALECTS.find((row) => lines.some(row.marks));
  return (dialect?.parse ?? parseJavaScript)(lines);
}
