// Some plugins write scripts of their own after the bundle, as vite-plugin-pwa does with a service worker.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { stampFiles } from '../stamp/disk.ts';
import { listDirectory } from '../stamp/inject.ts';
import { outputOnDisk } from './delete-maps.ts';
import type { FinishedBuild } from './finish.ts';

/** What a folder holds just now: each file's name, with the time of its last change. */
export function listChanges(folder: string): Map<string, number> {
  const names = existsSync(folder) ? listDirectory(folder) : [];
  return new Map(names.map((name) => [name, statSync(join(folder, name)).ctimeMs]));
}

/** Stamps what has been written to a folder since it held the files in `before`. */
export function stampLateFiles(
  folder: string,
  before: ReadonlyMap<string, number>,
  ignore: RegExp | undefined,
): Pick<FinishedBuild, 'pairs' | 'output'> {
  const names = [...listChanges(folder)].filter(([name, time]) => before.get(name) !== time).map(([name]) => name);
  return { pairs: stampFiles(folder, names, ignore).pairs, output: outputOnDisk(folder, names) };
}
