import { NotFound } from '@tracefault/core';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { trailingComment } from '../source/comment.ts';
import { inlineMap } from '../source/url.ts';
import { listDirectory } from '../stamp/inject.ts';
import { stampPairs } from '../stamp/pairs.ts';
import type { ScriptMap } from './upload.ts';

/** The maps under a folder as they are, for a build that may be deployed already and so must not be stamped. */
export function readMaps(directory: string): ScriptMap[] {
  const read = (name: string): string => readFileSync(join(directory, name), 'utf8');
  const pairs = stampPairs({ names: listDirectory(directory), read });
  if (pairs.length === 0) {
    throw new NotFound(`no script in ${directory} has a source map; turn source maps on in the build`);
  }
  return pairs.map(({ name, mapName }) => ({
    name,
    map: mapName ? read(mapName) : inlineMap(trailingComment(read(name), 'sourceMappingURL') ?? ''),
  }));
}
