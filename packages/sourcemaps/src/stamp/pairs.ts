import { Invalid, wrap } from '@tracefault/core';
import { posix } from 'node:path';
import { trailingComment } from '../source/comment.ts';
import { decoded, inlineMap } from '../source/url.ts';
import { stamp, type Stamped } from './stamp.ts';

/** The files of a build, wherever they are kept. Names have forward slashes. */
export interface Output {
  names: string[];
  read(name: string): string;
  /** The bundler's own word on which map is a script's. */
  mapOf?(name: string): string | null | undefined;
}

/** A stamped script and its map. An inline map has no `mapName`. */
export interface Pair extends Stamped {
  name: string;
  mapName?: string;
}

/** Whether a file's name, which in webpack may have a query, is a script's. */
export function isScript(name: string): boolean {
  return /\.[cm]?js(?:\?[^.]*)?$/.test(name);
}

/** Every script that has a map, stamped. Nothing is written. */
export function stampPairs(output: Output, ignore?: RegExp): Pair[] {
  const names = new Set(output.names);
  const owners = new Map<string, string>();
  const scripts = output.names.filter((name) => isScript(name) && !(ignore && name.search(ignore) >= 0));
  return scripts.flatMap((name): Pair[] => {
    try {
      const code = output.read(name);
      const url = trailingComment(code, 'sourceMappingURL');
      if (url?.startsWith('data:')) return [{ name, ...stamp(code, inlineMap(url)) }];
      const mapName = [output.mapOf?.(name), ...candidates(name, url)].find((each) => each && names.has(each));
      if (!mapName) return [];
      const owner = owners.get(mapName);
      if (owner && output.read(owner) !== code)
        throw new Invalid(`${mapName} is also the map of ${owner}; remove the script that is left over`);
      owners.set(mapName, name);
      return [{ name, mapName, ...stamp(code, output.read(mapName)) }];
    } catch (error) {
      throw wrap(error, `cannot stamp ${name}`);
    }
  });
}

function candidates(name: string, url: string | undefined): string[] {
  if (url === undefined) return [`${name}.map`];
  const path = decoded(url.replace(/[?#].*/, ''));
  const relative = [url, path].map((each) => posix.join(posix.dirname(name), each));
  // A public URL, such as a CDN's, ends with the map's place in the output.
  const tails = /^(?:\/|https?:)/.test(path) ? path.split('/').map((_, at, parts) => parts.slice(at).join('/')) : [];
  return [...relative, `${name}.map`, ...tails];
}
