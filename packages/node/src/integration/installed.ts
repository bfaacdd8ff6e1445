import { existsSync, realpathSync } from 'node:fs';
import Module from 'node:module';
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
  /** The packages that it names, each with its range of versions. */
  declared: ReadonlyMap<string, unknown>;
  isModule: boolean;
}

const mainScript = (): string => safely(() => realpathSync(readLaunch().script!)) ?? resolve('node');

/** The package of the main script and its workspace's that it depends on, if that script is an ES module. */
export function findEarlyImporters(): Importer[] {
  const script = mainScript();
  const main = importerAt(dirname(script));
  const isModule = /\.m[jt]s$/.test(script) || (main.isModule && !/\.c[jt]s$/.test(script));
  if (!isModule) return [];
  const siblings = [...main.declared].filter(([, range]) => /^(workspace:|link:|\*$)/.test(String(range)));
  return [main, ...siblings.flatMap(([name]) => findPackage(name, main.folder) ?? []).map(importerAt)];
}

/** The packages of the main script and of the code that is running, and those that the former depends on. */
export function findImporters(): Importer[] {
  const main = importerAt(dirname(mainScript()));
  const dependencies = [...main.declared.keys()].flatMap((name) => findPackage(name, main.folder) ?? []);
  const others = new Set([...dependencies, ...filesOnStack().map(dirname)]);
  return [main, ...[...others].map(importerAt)];
}

interface PnpApi {
  resolveToUnqualified(name: string, issuer: string): string;
}

/** The folder of the package that an import of `name` in `from` would load. */
export function findPackage(name: string, from: string): string | undefined {
  // Yarn's Plug'n'Play has no `node_modules`.
  const pnp = (Module as { findPnpApi?(path: string): PnpApi | null }).findPnpApi?.(from);
  if (pnp) return safely(() => resolve(pnp.resolveToUnqualified(name, `${from}/`)));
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
  let type: string | undefined;
  // A `package.json` in a build's folder may only say which kind of modules it holds.
  foldersUp(folder).find((each) => {
    manifest = readManifest(each);
    type ??= readText(manifest, 'type');
    return read(manifest, 'name') ?? read(manifest, 'dependencies');
  });
  const isOurs = /^(@tracefault\/|tracefault$)/.test(readText(manifest, 'name') ?? '');
  const kinds = ['dependencies', 'peerDependencies', ...(folder.includes('node_modules') ? [] : ['devDependencies'])];
  const declared = new Map(isOurs ? [] : kinds.flatMap((kind) => Object.entries(read(manifest, kind) ?? {})));
  return { folder, declared, isModule: type === 'module' };
}

function filesOnStack(): string[] {
  const files = parseStack(stackHere(30)).map(({ file }) => (file.startsWith('file:') ? fileURLToPath(file) : file));
  return files.filter(isAbsolute);
}
