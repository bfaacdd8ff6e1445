// Nothing here runs inside Node's loaders: a hook there slows the start down, and shows in the stack of every error that
// a module throws while it loads.
import { existsSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { summarize } from '@tracefault/core';
import { isObject, read, readText, safely, shared } from '@tracefault/core/internal';
import { readManifest } from '../config/manifest.ts';
import { chosenMethod } from '../context/lookup.ts';
import { createHooks } from './hooks.ts';
import { type Importer, findEarlyImporters, findImporters, findPackage } from './installed.ts';
import type { Hooks, Integration, PackagePatches, Patch } from './integration.ts';
import { watchState } from './state.ts';

/** A file of a package: the package's folder, and the path inside it. */
const IN_PACKAGE = /^(.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+)[\\/](.+)$/;

/** A package, with the integration that patches it. */
interface Library extends PackagePatches {
  part: string;
  hooks: Hooks;
}

const { done } = shared('tracefault.patchedFiles', { version: 1, done: new Map<string, WeakSet<object>>() });

/** Finds the libraries that the app uses, and has their integrations patch them. */
export class Discovery {
  readonly #libraries: Library[];
  readonly #files: ReadonlySet<string>;
  /** The loaded files that have been looked at. */
  readonly #seen = new Set<string>();
  readonly #require = createRequire(process.execPath);

  constructor(integrations: readonly Integration[]) {
    this.#libraries = integrations.flatMap((integration) => {
      const hooks = createHooks(integration);
      return (integration.packages ?? []).map((each) => ({ ...each, part: integration.name, hooks }));
    });
    this.#files = new Set(this.#libraries.flatMap(({ files = {} }) => Object.keys(files)));
  }

  /** Patches what is loaded, and from now on what loads. Returns the function that ends this. */
  start(): () => void {
    if (this.#libraries.length === 0) return () => {};
    this.patchLoaded();
    safely(() => this.#import(findEarlyImporters(), true));
    return onLoad(
      (path) => this.#files.has(fileIn(path)),
      (path, exports) => this.#patchFile(path, exports),
    );
  }

  /** Patches the CommonJS files that have been loaded unnoticed: before the start, or by another loader. */
  patchLoaded(): void {
    const { cache } = this.#require;
    for (const path in cache) {
      if (!this.#seen.has(path) && cache[path]?.loaded) this.#patchFile(path, cache[path].exports);
    }
  }

  /** Patches the libraries that are ES modules, where the app would import them. That takes a few microtasks. */
  patchImportable(): void {
    safely(() => this.#import(findImporters(), false));
  }

  #patchFile(path: string, exports: unknown): void {
    this.#seen.add(path);
    const file = fileIn(path);
    if (!this.#files.has(file)) return;
    const folder = IN_PACKAGE.exec(path)![1]!;
    // By the name in its manifest, since it may be installed under an alias.
    const manifest = readManifest(folder);
    for (const library of this.#libraries) {
      const patch = library.name === readText(manifest, 'name') && library.files?.[file];
      if (patch) attempt(library, folder, versionIn(manifest), patch, () => exports);
    }
  }

  #import(importers: readonly Importer[], isEarly: boolean): void {
    for (const library of this.#libraries) {
      const { name, modules, imports = ({ isDeclared }): boolean => isDeclared } = library;
      if (!modules || (isEarly && !library.isEarly)) continue;
      const declaring = importers.flatMap(({ folder, declared }) =>
        namesOf(name, declared).flatMap((each) => findPackage(each, folder) ?? []),
      );
      const reachable =
        library.imports && !isEarly ? importers.flatMap(({ folder }) => findPackage(name, folder) ?? []) : [];
      for (const folder of new Set([...declaring, ...reachable])) {
        const version = versionIn(readManifest(folder));
        if (!imports({ isDeclared: declaring.includes(folder), version })) continue;
        for (const [file, patch] of Object.entries(modules)) {
          if (existsSync(join(folder, file))) this.#importFile(library, { folder, version, file }, patch, isEarly);
        }
      }
    }
  }

  #importFile(
    library: Library,
    { folder, version, file }: Record<string, string>,
    patch: Patch,
    isEarly: boolean,
  ): void {
    const path = join(folder!, file!);
    const apply = (load: () => unknown): void => attempt(library, folder!, version!, patch, load);
    // Only `require` is sure to come before the app. It must not meet an import that is under way, as it may later.
    const required: unknown = isEarly && safely((): unknown => this.#require(path));
    if (required) return apply(() => required);
    import(/* webpackIgnore: true */ /* @vite-ignore */ pathToFileURL(path).href).then(
      (exports: unknown) => apply(() => exports),
      (error: unknown) =>
        apply(() => {
          throw error;
        }),
    );
  }
}

/** The names under which a package is declared, aliases among them. */
function namesOf(name: string, declared: Importer['declared']): string[] {
  return [...declared].flatMap(([key, range]) => (key === name || String(range).startsWith(`npm:${name}@`) ? key : []));
}

const fileIn = (path: string): string => IN_PACKAGE.exec(path)?.[2]!.replaceAll('\\', '/') ?? '';
const versionIn = (manifest: unknown): string => readText(manifest, 'version') ?? 'of no version';

/** Notes a copy of a library, and patches a module of it once. */
function attempt(
  { part, name, hooks }: Library,
  folder: string,
  version: string,
  patch: Patch,
  load: () => unknown,
): void {
  const key = `${part} ${folder}`;
  if (!watchState.found.has(key)) watchState.found.set(key, { part, label: `${name} ${version}` });
  if (!done.has(part)) done.set(part, new WeakSet());
  try {
    const exports = load();
    if (!isObject(exports) || done.get(part)!.has(exports)) return;
    done.get(part)!.add(exports);
    patch(exports as never, hooks, version);
  } catch (error) {
    watchState.found.get(key)!.problem = `it could not be patched (${summarize(error)})`;
  }
}

interface Loading {
  id: string;
  exports: unknown;
}

/** Hears of the wanted CommonJS files once they have run. Every other is loaded by Node's own method alone. */
function onLoad(isWanted: (path: string) => boolean, listener: (path: string, exports: unknown) => void): () => void {
  const modules = Module.prototype as object;
  const earlier = Object.getOwnPropertyDescriptor(modules, 'load');
  let original = read(modules, 'load') as (this: Loading, path: string) => void;
  let isOn = true;
  function load(this: Loading, path: string): void {
    original.call(this, path);
    safely(() => listener(path, this.exports));
  }
  const choose = ({ id }: Loading): unknown => (isOn && typeof id === 'string' && isWanted(id) ? load : original);
  const chosen = chosenMethod('load', choose);
  function set(this: object, value: typeof original): void {
    // Whoever patches after us has read the original, and takes its place.
    if (this === modules) original = value;
    else chosen.set!.call(this, value);
  }
  if (!earlier?.configurable) return () => {};
  Object.defineProperty(modules, 'load', { ...chosen, set });
  return () => {
    isOn = false;
    const isOurs = Object.getOwnPropertyDescriptor(modules, 'load')?.set === set;
    if (isOurs) Object.defineProperty(modules, 'load', 'value' in earlier ? { ...earlier, value: original } : earlier);
  };
}
