import { Invalid, NotFound } from '@tracefault/core';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { stampFiles } from './disk.ts';
import { isScript, type Pair } from './pairs.ts';

/** What stamping a folder found and did. Names are relative to the folder. */
export interface Injected {
  pairs: Pair[];
  /** Every file that was rewritten. */
  changed: string[];
  /** The scripts that were left alone, for want of a map. */
  withoutMap: string[];
}

/** Stamps every script with a map under a folder. It does not follow links or enter `node_modules`. */
export function injectDirectory(directory: string): Injected {
  const names = listDirectory(directory);
  const { pairs, changes } = stampFiles(directory, names);
  if (pairs.length === 0)
    throw new NotFound(`no script in ${directory} has a source map; turn source maps on in the build`);
  const paired = new Set(pairs.map(({ name }) => name));
  return {
    pairs,
    changed: [...changes.keys()],
    withoutMap: names.filter((name) => isScript(name) && !paired.has(name)),
  };
}

/** The files of an output folder, by their paths within it. */
export function listDirectory(directory: string): string[] {
  const stats = statSync(directory, { throwIfNoEntry: false });
  if (!stats) throw new NotFound(`${directory} does not exist; build first, then name the output folder`);
  if (!stats.isDirectory()) throw new Invalid(`${directory} is a file; name the folder that it is in`);
  return filesUnder(directory, '').sort();
}

function filesUnder(root: string, prefix: string): string[] {
  return readdirSync(join(root, prefix), { withFileTypes: true }).flatMap((entry) => {
    if (entry.isFile()) return [prefix + entry.name];
    return entry.isDirectory() && entry.name !== 'node_modules' ? filesUnder(root, `${prefix}${entry.name}/`) : [];
  });
}
