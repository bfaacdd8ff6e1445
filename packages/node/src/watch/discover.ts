import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { summarize } from '@tracefault/core';
import { isObject, readText } from '@tracefault/core/internal';
import { readManifest } from '../config/manifest.ts';
import { findImporters, findPackage } from './installed.ts';
import { LIBRARIES, type Library, type Patch } from './libraries/table.ts';
import { isFirstPatch, isWatching, watchState } from './state.ts';

// Every patch is of a prototype, so it works on a library that is already in use. That needs no hook in Node's
// loaders, which would slow the start down and show in the stack of every error that a module throws while it loads.

/** A file of a package: the package's folder, and the path inside it. */
const IN_PACKAGE = /^(.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+)[\\/](.+)$/;
const FILES = new Set(LIBRARIES.flatMap(({ files }) => Object.keys(files)));

/** The files that have been looked at. */
const seen = new Set<string>();

/** Patches the CommonJS libraries that have been loaded since the last call, in whichever package's folder. */
export function patchLoaded(): void {
  const { cache } = createRequire(process.execPath);
  for (const path in cache) {
    const module = cache[path];
    if (seen.has(path) || !module?.loaded) continue;
    const [, folder = '', inside = ''] = IN_PACKAGE.exec(path) ?? [];
    const file = inside.replaceAll('\\', '/');
    // By the name in its manifest, since it may be installed under an alias.
    const name = FILES.has(file) && readText(readManifest(folder), 'name');
    const library = LIBRARIES.find((each) => each.name === name && each.files[file]);
    if (library && !isWatching(library.part)) continue;
    seen.add(path);
    if (library && admit(library, folder)) apply(folder, library.files[file]!, module.exports);
  }
}

/** Patches the libraries that are ES modules, where the app would import them. That takes a few microtasks. */
export function patchImportable(): void {
  const importers = findImporters();
  for (const library of LIBRARIES) {
    const { name, part, modules } = library;
    if (!modules || !isWatching(part)) continue;
    const likely = importers.filter(({ declared }) => modules.isLikely(declared.has(name)));
    for (const folder of new Set(likely.flatMap((importer) => findPackage(name, importer.folder) ?? []))) {
      if (parseInt(versionIn(folder)) < modules.from || !admit(library, folder)) continue;
      for (const [file, patch] of Object.entries(modules.files)) void patchModule(folder, file, patch);
    }
  }
}

async function patchModule(folder: string, file: string, patch: Patch): Promise<void> {
  const path = join(folder, file);
  if (!existsSync(path)) return;
  try {
    apply(folder, patch, await import(/* webpackIgnore: true */ /* @vite-ignore */ pathToFileURL(path).href));
  } catch (error) {
    giveUp(folder, error);
  }
}

function versionIn(folder: string): string {
  return readText(readManifest(folder), 'version') ?? 'of no version';
}

/** Notes a copy of a library, and returns whether its version is known. */
function admit({ part, name, majors }: Library, folder: string): boolean {
  const version = versionIn(folder);
  const isKnown = majors.includes(parseInt(version));
  const problem = isKnown ? undefined : `this version is not known, unlike ${majors.join(', ')}`;
  if (!watchState.found.has(folder)) watchState.found.set(folder, { part, label: `${name} ${version}`, problem });
  return isKnown;
}

function apply(folder: string, patch: Patch, exports: unknown): void {
  try {
    if (isObject(exports) && isFirstPatch(exports)) patch(exports as never);
  } catch (error) {
    giveUp(folder, error);
  }
}

function giveUp(folder: string, error: unknown): void {
  watchState.found.get(folder)!.problem = `it could not be patched (${summarize(error)})`;
}
