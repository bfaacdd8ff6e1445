import { splitsWord } from '../frames/other-build.ts';
import { SourceMap } from '../resolver/source-map.ts';
import { trailingComment } from '../source/comment.ts';
import { SourceText } from '../source/text.ts';
import { findMap } from './find-map.ts';
import { isRemote } from './paths.ts';
import { CODE, readFile } from './read.ts';

/** The names of files that are never a compiler's output. */
export const ORIGINAL = /\.(?:[cm]?tsx?|jsx|vue|svelte|astro|coffee)$/i;

/** A code file on disk, with its map or the reason why that cannot be used. */
export interface Script {
  text: SourceText;
  modified: number;
  /** Roughly the memory that this takes. */
  size: number;
  map?: { resolver: SourceMap; path: string; modified: number };
  reason?: string;
}

/** Reads a code file and its map. Gives `undefined` if there is no such file or it may not be read. */
export function loadScript(path: string, root: string): Script | undefined {
  if (isRemote(path, root)) return undefined;
  const read = readFile(path, CODE);
  if ('problem' in read) return undefined;
  const script = { text: new SourceText(read.text), modified: read.modified, size: read.text.length };
  const found = ORIGINAL.test(path) ? undefined : findMap(path, read.text, root);
  if (!found || 'reason' in found) return { ...script, ...found };

  try {
    const resolver = new SourceMap(found.text);
    const debugId = trailingComment(read.text, 'debugId');
    if (debugId && resolver.debugId && plainId(debugId) !== plainId(resolver.debugId)) {
      return { ...script, reason: "the source map is stale: its debug id is not the script's" };
    }
    const map = { resolver, path: found.path, modified: found.modified ?? read.modified };
    return { ...script, map, size: script.size + found.text.length };
  } catch (error) {
    return { ...script, reason: (error as Error).message };
  }
}

function plainId(id: string): string {
  return id.replaceAll('-', '').toLowerCase();
}

/** Whether the file on disk is no longer the code that runs. */
export function wasReplaced(script: Script, isMain: boolean, line: number, column: number): boolean {
  const now = Date.now();
  if (script.modified <= now - process.uptime() * 1000 || script.modified > now + 1) return false;
  // Any other file may have been written first and loaded later, so it takes a position where no call can be.
  const text = script.text.line(line) ?? '';
  return isMain || !text[column - 1]?.trim() || splitsWord(text, column);
}
