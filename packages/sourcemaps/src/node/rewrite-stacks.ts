import { loadSupport } from '#lazy/support';
import type { Fields } from '../resolver/fields.ts';
import { parseJson } from '../resolver/parse.ts';
import { SourceMap } from '../resolver/source-map.ts';
import { findMap } from './find-map.ts';
import { isRemote, resolveReference, toPath } from './paths.ts';
import { CODE, readFile } from './read.ts';
import { findRoot, mainScript } from './root.ts';

/** Makes every `error.stack` in the process show original positions, through `source-map-support`. */
export function rewriteStacks(): void {
  // Node is doing so already, and under tsx from maps that only Node has.
  if (process.sourceMapsEnabled) return;
  const root = findRoot(mainScript(), process.cwd());
  loadSupport().install({
    environment: 'node',
    handleUncaughtExceptions: false,
    // Its own search misses percent-encoded file URLs, and a broken map would make reading `error.stack` throw.
    overrideRetrieveSourceMap: true,
    retrieveSourceMap: (file) => retrieve(file, root),
  });
}

function retrieve(file: string, root: string): { url: string; map: object } | null {
  const path = toPath(file, root);
  if (path === undefined || isRemote(path, root)) return null;
  const script = readFile(path, CODE);
  const found = 'text' in script ? findMap(path, script.text, root) : undefined;
  if (!found || 'reason' in found) return null;
  try {
    new SourceMap(found.text);
    const map = parseJson(found.text) as Fields;
    // Its consumer misplaces an index map's columns. Such frames stay as they are, and reports still map them.
    if (map.sections) return null;
    const prefix = map.sourceRoot ? `${map.sourceRoot as string}/` : '';
    const sources = (map.sources as (string | null)[]).map(
      (source) => resolveReference(prefix + (source ?? ''), found.path, root) ?? source,
    );
    return { url: found.path, map: { ...map, sourceRoot: undefined, sources } };
  } catch {
    return null;
  }
}
