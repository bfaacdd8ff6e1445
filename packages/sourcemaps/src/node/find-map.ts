import { basename } from 'node:path';
import { decoded, isRemote, resolveReference } from './paths.ts';
import { MAP, readFile } from './read.ts';

/** A map's text, the file that it is in, and when that changed; or why a script's map is not to be had. */
export type FoundMap = { text: string; path: string; modified?: number } | { reason: string };

/** The value of a `//# name=value` comment among those that end a script. */
export function trailingComment(script: string, name: string): string | undefined {
  const at = Math.max(script.lastIndexOf(`# ${name}=`), script.lastIndexOf(`@ ${name}=`));
  const opener = script.slice(at - 2, at);
  if (at < 2 || (opener !== '//' && opener !== '/*')) return undefined;
  const [value = '', ...rest] = script.slice(at + name.length + 3).split('\n');
  // With code after it, or a closing quote, it is part of a string: a tool that writes such comments has those.
  if (!rest.every((line) => /^\s*(?:$|\/[/*])/.test(line))) return undefined;
  if (/["`]|'\W*$/.test(value.slice(-200))) return undefined;
  return value.trim().replace(/\*\/$/, '').trim() || undefined;
}

/** Finds the map of a script: inline, where its comment points, or beside it. Gives `undefined` if it has none. */
export function findMap(path: string, script: string, root: string): FoundMap | undefined {
  const url = trailingComment(script, 'sourceMappingURL');
  if (url?.startsWith('data:')) {
    const comma = url.indexOf(',');
    const data = url.slice(comma + 1);
    return {
      path,
      text: url.slice(0, comma).endsWith(';base64') ? Buffer.from(data, 'base64').toString() : decoded(data),
    };
  }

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
