import { SegmentReader } from './decode.ts';
import { isFields, isIndex, list, refuse, strings, stringsOrNulls, text, type Fields } from './fields.ts';
import { Segments, type Point } from './segments.ts';

/** The size of the largest map that is used. */
export const MAX_MAP_BYTES = 128 * 2 ** 20;

const MAX_NESTING = 16;

/** One original file of a map. */
export interface Source {
  file: string | null;
  content: string | undefined;
  ignored: boolean;
}

/** The mappings from one point of the generated file on. A plain map is a single section. */
export interface Section {
  start: Point;
  sources: Source[];
  names: string[];
  segments: Segments;
}

/** A checked map. */
export interface ParsedMap {
  debugId: string | undefined;
  sections: Section[];
}

/** Parses a map's text as JSON, without checking its fields. */
export function parseJson(mapText: string): unknown {
  if (typeof mapText !== 'string') refuse(`expected its JSON text as a string, but got ${typeof mapText}`);
  if (mapText.length > MAX_MAP_BYTES) refuse('it is larger than 128 MiB; split the bundle or omit "sourcesContent"');
  try {
    // Servers may put a )]}' line first, so that the map cannot be run as a script.
    return JSON.parse(mapText.replace(/^\uFEFF?(?:\)\]\}'?[^\n{]*)?/, ''));
  } catch {
    // The engine's message quotes the text, which may be any file.
    refuse(whyNotJson(mapText));
  }
}

function whyNotJson(mapText: string): string {
  if (mapText.trim() === '') return 'it is empty';
  if (mapText.slice(0, 4).includes('\0')) return 'it is not UTF-8; save it in that encoding';
  return /^\s*</.test(mapText) ? 'it is HTML or XML, not JSON' : 'it is not JSON, or is cut short';
}

/** Checks a map against ECMA-426, and reads it. */
export function parseMap(mapText: string): ParsedMap {
  const map = parseJson(mapText);
  if (!isFields(map)) refuse('it must be a JSON object');
  const id = map.debugId ?? map.debug_id;
  return { debugId: typeof id === 'string' ? id : undefined, sections: sectionsOf(map, { line: 0, column: 0 }, 0) };
}

function sectionsOf(map: Fields, start: Point, depth: number): Section[] {
  if (map.version !== 3) refuse('"version" must be the number 3');
  text(map, 'file');
  if (map.sections === undefined) return [plainSection(map, start)];
  if (map.mappings !== undefined) refuse('it has both "sections" and "mappings"');
  if (depth === MAX_NESTING) refuse(`"sections" are nested more than ${MAX_NESTING} deep`);

  let previous: Point | undefined;
  return list(map, 'sections', 'objects', isFields).flatMap(({ offset, map: inner }, index) => {
    if (!isFields(offset) || !isIndex(offset.line) || !isIndex(offset.column)) {
      refuse(`section ${index} needs an "offset" with a "line" and a "column"`);
    }
    if (!isFields(inner)) refuse(`section ${index} needs a "map" that is an object`);
    const at = { line: start.line + offset.line, column: offset.column + (offset.line === 0 ? start.column : 0) };
    if (previous && (at.line - previous.line || at.column - previous.column) <= 0) {
      refuse(`the "offset" of section ${index} must come after that of the section before it`);
    }
    previous = at;
    return sectionsOf(inner, at, depth + 1);
  });
}

function plainSection(map: Fields, start: Point): Section {
  const mappings = text(map, 'mappings') ?? refuse('"mappings" is missing');
  if (map.sources == null) refuse('"sources" is missing');
  const files = stringsOrNulls(map, 'sources');
  const contents = stringsOrNulls(map, 'sourcesContent');
  const names = strings(map, 'names');
  const root = text(map, 'sourceRoot') ?? '';
  const prefix = root === '' || root.endsWith('/') ? root : `${root}/`;
  const isSource = (item: unknown): item is number => isIndex(item) && item < files.length;
  const ignoreKey = map.ignoreList === undefined ? 'x_google_ignoreList' : 'ignoreList';
  const ignored = new Set(list(map, ignoreKey, 'indexes into "sources"', isSource));
  const sources = files.map((file, index) => ({
    file: file === null || /^(?:\/|[a-z][\w+.-]*:)/i.test(file) ? file : prefix + file,
    content: contents[index] ?? undefined,
    ignored: ignored.has(index),
  }));
  return { start, sources, names, segments: new Segments(new SegmentReader(mappings, files.length, names.length)) };
}
