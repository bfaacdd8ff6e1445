import { splitsWord } from '../frames/other-build.ts';
import { SourceMap } from '../resolver/source-map.ts';
import { trailingComment } from '../source/comment.ts';
import { SourceText } from '../source/text.ts';
import { inlineMap } from '../source/url.ts';
import { findMap } from './find-map.ts';
import { isRemote } from './paths.ts';
import { CODE, readFile } from './read.ts';
import type { RunningCode } from './running-code.ts';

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
  /** What it calls itself, for a map that is not on disk. */
  debugId?: string;
}

/** Reads a code file and its map. Gives `undefined` if there is no such file or it may not be read. */
export function loadScript(path: string, root: string): Script | undefined {
  if (isRemote(path, root)) return undefined;
  const read = readFile(path, CODE);
  if ('problem' in read) return undefined;
  const script = { text: new SourceText(read.text), modified: read.modified, size: read.text.length };
  const found = ORIGINAL.test(path) ? undefined : findMap(path, read.text, root);
  const debugId = trailingComment(read.text, 'debugId');
  if (!found && debugId)
    return { ...script, debugId, reason: 'the source map is not beside the script; upload it, or deploy it' };
  if (!found || 'reason' in found) return { ...script, ...found, debugId };

  try {
    const resolver = new SourceMap(found.text);
    if (debugId && resolver.debugId && plainId(debugId) !== plainId(resolver.debugId)) {
      return { ...script, reason: "the source map is stale: its debug id is not the script's" };
    }
    const map = { resolver, path: found.path, modified: found.modified ?? read.modified };
    return { ...script, map, size: script.size + found.text.length };
  } catch (error) {
    return { ...script, reason: (error as Error).message };
  }
}

/** The script that runs under a file's name, with the map that it holds. */
export function toRunningScript({ text, mapUrl }: RunningCode, path: string): Script {
  const script = { text: new SourceText(text), modified: 0, size: 2 * text.length };
  if (!mapUrl?.startsWith('data:')) return script;
  return { ...script, map: { resolver: new SourceMap(inlineMap(mapUrl)), path, modified: Date.now() } };
}

function plainId(id: string): string {
  return id.replaceAll('-', '').toLowerCase();
}

/** Whether the code that runs is a file's text, perhaps with its types blanked out as Node does. */
export function runsAsWritten({ text: running }: Script, { text: written }: Script): boolean {
  if (running.text === written.text) return true;
  // A few types leave a bracket or a semicolon behind.
  return written.text.split('').every((character, index) => ` ;()${character}`.includes(running.text[index] ?? '\0'));
}

/** Whether a position is at the start of a token. */
export function canHoldCall(script: Script, line: number, column: number): boolean {
  const text = script.text.line(line) ?? '';
  return !!text[column - 1]?.trim() && !splitsWord(text, column);
}
