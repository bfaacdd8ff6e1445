import { Conflict } from '@tracefault/core';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { findTrailingComment } from '../source/comment.ts';
import type { Output, Pair } from '../stamp/pairs.ts';

/** The files of a build, which can still be changed. */
export interface EditableOutput extends Output {
  write(name: string, text: string): void;
  remove(name: string): void;
}

/** Some files under a folder. */
export function outputOnDisk(root: string, names: string[]): EditableOutput {
  return {
    names,
    read: (name) => readFileSync(resolve(root, name), 'utf8'),
    write: (name, text) => writeFileSync(resolve(root, name), text),
    remove: (name) => rmSync(resolve(root, name), { force: true }),
  };
}

/** The map of a script or a style sheet, also as a compressed copy. */
const MAP_FILE = /^(.*\.(?:[cm]?js|css))\.map(?:\.gz|\.br)?(?:\?.*)?$/;
const STYLE_SHEET = /\.css(?:\?.*)?$/;

/** Takes every map out of a build: those that were uploaded, those of style sheets, and those that are inline. */
export function deleteMapsOf(output: EditableOutput, pairs: readonly Pair[], ignore?: RegExp): void {
  const isIgnored = (name: string): boolean => !!ignore && name.search(ignore) >= 0;
  const sheets = output.names.filter((name) => STYLE_SHEET.test(name) && !MAP_FILE.test(name) && !isIgnored(name));
  const withInlineMap = pairs.filter(({ mapName }) => !mapName).map(({ name }) => name);
  for (const name of [...withInlineMap, ...sheets]) removeInlineMap(output, name);

  const files = output.names.filter((name) => MAP_FILE.test(name) && !isIgnored(MAP_FILE.exec(name)![1]!));
  for (const name of new Set([...pairs.flatMap(({ mapName }) => mapName ?? []), ...files])) output.remove(name);
}

function removeInlineMap(output: EditableOutput, name: string): void {
  const text = output.read(name);
  const comment = findTrailingComment(text, 'sourceMappingURL');
  if (!comment?.value.startsWith('data:')) return;
  const isPinned = output.names.some((page) => /\.x?html?$/.test(page) && output.read(page).includes('integrity='));
  if (isPinned)
    throw new Conflict(`deleting the inline map of ${name} would break its integrity hash; use hidden maps`);
  output.write(name, text.slice(0, comment.start) + text.slice(comment.start).replace(/.*\n?/, ''));
  // Vite's library mode writes two.
  removeInlineMap(output, name);
}
