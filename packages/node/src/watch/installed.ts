import { existsSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseStack } from '@tracefault/core';
import { read, readText, safely } from '@tracefault/core/internal';
import { readLaunch } from '@tracefault/sourcemaps/internal/node';
import { foldersUp, readManifest } from '../config/manifest.ts';
import { stackHere } from '../context/lookup.ts';

// Node lists the CommonJS modules that are loaded, but tells of ES modules only through a loader, which on Node 20 is a
// thread that slows every import down. So those are looked for where the app's own imports would find them.

/** A package of the app's, from which others may be imported. */
export interface Importer {
  folder: string;
  /** The packages that it names. */
  declared: ReadonlySet<string>;
}

/** The packages of the main script and of the code that is running, and those that the former depends on. */
export function findImporters(): Importer[] {
  const main = importerAt(dirname(safely(() => realpathSync(readLaunch().script!)) ?? resolve('node')));
  const dependencies = [...main.declared].flatMap((name) => findPackage(name, main.folder) ?? []);
  const others = new Set([...dependencies, ...filesOnStack().map(dirname)]);
  return [main, ...[...others].map(importerAt)];
}

/** The folder of the package that an import of `name` in `from` would load. */
export function findPackage(name: string, from: string): string | undefined {
  const folder = foldersUp(from).find((each) => existsSync(join(each, 'node_modules', name, 'package.json')));
  if (!folder) return undefined;
  const path = join(folder, 'node_modules', name);
  return keepsSymlinks() ? path : realpathSync(path);
}

function keepsSymlinks(): boolean {
  const { NODE_OPTIONS = '', NODE_PRESERVE_SYMLINKS } = process.env;
  return (
    NODE_PRESERVE_SYMLINKS === '1' || [...process.execArgv, ...NODE_OPTIONS.split(' ')].includes('--preserve-symlinks')
  );
}

function importerAt(folder: string): Importer {
  let manifest: unknown;
  // A `package.json` in a build's folder may only say which kind of modules it holds.
  foldersUp(folder).find((each) => {
    manifest = readManifest(each);
    return read(manifest, 'name') ?? read(manifest, 'dependencies');
  });
  const isOurs = /^(@tracefault\/|tracefault$)/.test(readText(manifest, 'name') ?? '');
  const kinds = ['dependencies', 'peerDependencies', ...(folder.includes('node_modules') ? [] : ['devDependencies'])];
  return { folder, declared: new Set(isOurs ? [] : kinds.flatMap((kind) => Object.keys(read(manifest, kind) ?? {}))) };
}

function filesOnStack(): string[] {
  const files = parseStack(stackHere(30)).map(({ file }) => (file.startsWith('file:') ? fileURLToPath(file) : file));
  return files.filter(isAbsolute);
}
