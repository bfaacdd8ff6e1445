import { Conflict } from '@tracefault/core';
import { createHash } from 'node:crypto';
import { isScript, stampPairs, type Output, type Pair } from './pairs.ts';

const DIGESTS = ['sha256', 'sha384', 'sha512'];
const INTEGRITY = /sha(?:256-[\w+/]{43}=|384-[\w+/]{64}|512-[\w+/]{86}==)/g;
const PAGE_OR_MANIFEST = /(?:\.(?:x?html?|json|importmap|webmanifest)|(?:^|\/)_headers)$/;

/** Stamps a build: its pairs, and the new text of each file that has to change. Nothing is written. */
export function stampOutput(output: Output, ignore?: RegExp): { pairs: Pair[]; changes: Map<string, string> } {
  const pairs = stampPairs(output, ignore);
  const changes = new Map<string, string>();
  const renewed = new Map<string, string>();
  for (const { name, code, mapName, map } of pairs) {
    if (mapName && output.read(mapName) !== map) changes.set(mapName, map);
    const before = output.read(name);
    if (before === code) continue;
    changes.set(name, code);
    for (const digest of DIGESTS) renewed.set(integrity(digest, before), integrity(digest, code));
  }

  // A browser refuses a script whose integrity hash is out of date.
  for (const name of renewed.size > 0 ? output.names : []) {
    if (!isScript(name) && !PAGE_OR_MANIFEST.test(name)) continue;
    const before = output.read(name);
    const after = before.replace(INTEGRITY, (hash) => renewed.get(hash) ?? hash);
    if (after === before) continue;
    if (isScript(name)) {
      throw new Conflict(
        `${name} holds the integrity hash of a script that stamping changes; stamp before the hashes are computed`,
      );
    }
    changes.set(name, after);
  }
  return { pairs, changes };
}

function integrity(digest: string, text: string): string {
  return `${digest}-${createHash(digest).update(text).digest('base64')}`;
}
