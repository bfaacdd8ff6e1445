import { basename } from 'node:path';
import { trailingComment } from '../source/comment.ts';
import { decoded, inlineMap } from '../source/url.ts';
import { isRemote, resolveReference } from './paths.ts';
import { MAP, readFile } from './read.ts';

/** A map's text, the file that it is in, and when that changed; or why a script's map is not to be had. */
export type FoundMap = { text: string; path: string; modified?: number } | { reason: string };

/** Finds the map of a script: inline, where its comment points, or beside it. Gives `undefined` if it has none. */
export function findMap(path: string, script: string, root: string): FoundMap | undefined {
  const url = trailingComment(script, 'sourceMappingURL');
  if (url?.startsWith('data:')) return { path, text: inlineMap(url) };

  const spellings = url === undefined ? [] : [url, decoded(url.replace(/[?#].*/, ''))];
  const named = spellings.flatMap((spelling) => resolveReference(spelling, path, root) ?? []);
  for (const candidate of new Set([...named, `${path}.map`])) {
    if (isRemote(candidate, root)) continue;
    const read = readFile(candidate, MAP);
    if ('text' in read) return { ...read, path: candidate };
    if (!read.missing) return { reason: `the source map ${basename(candidate)} ${read.problem}` };
  }
  if (url === undefined) return undefined;
  if (named.length === 0)
    return { reason: 'the source map is at a URL, which is never fetched; put it beside the script' };
  return { reason: `the source map ${basename(named.at(-1)!)} is missing; deploy it with the script` };
}
