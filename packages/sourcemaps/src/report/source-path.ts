const WEBPACK = /^webpack(?:-internal)?:\/\/(?:@[^/]+\/)?[^/]*\//;
const ON_DISK = /^(?:file:|[a-z]:\/|\/)/i;
const ORIGIN = /^[a-z][\w+.-]+:\/\/[^/]*/i;

/** A map's name for a source as a path that is the same for every bundler, output folder and host: `src/cart.ts`. */
export function sourcePath(source: string): string {
  const slashed = source.replaceAll('\\', '/').replace(/\?.*/s, '');
  const bare = slashed.replace(WEBPACK, '').replace(ORIGIN, '');
  const parts: string[] = [];
  for (const part of (ORIGIN.test(slashed) ? decoded(bare) : bare).split('/')) {
    if (part === '..') parts.pop();
    else if (part !== '' && part !== '.') parts.push(part);
  }
  const dependency = parts.lastIndexOf('node_modules');
  // An absolute path does not say where the project starts, so convention has to.
  const start = dependency < 0 && ON_DISK.test(slashed) ? parts.lastIndexOf('src') : dependency;
  return parts.slice(Math.max(0, start)).join('/') || source;
}

function decoded(path: string): string {
  try {
    return decodeURI(path);
  } catch {
    return path;
  }
}
