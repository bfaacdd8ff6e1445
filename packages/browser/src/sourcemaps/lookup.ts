import type { Frame } from '@tracefault/core';
import { forgetOldest } from '@tracefault/core/internal';
import { within } from '@tracefault/otel/internal';
import { type Lookup, bundleOrigin } from '@tracefault/sourcemaps/internal';
import { type Downloaded, download } from './download.ts';
import { ownScriptUrl } from './own-script.ts';

const WAIT_MS = 5000;
const RETRY_MS = 30_000;
const KEPT_BUNDLES = 32;

const bundles = new Map<string, { loading: Promise<Downloaded>; expires: number }>();

/** Fetches the maps that some frames need. Those that are late carry on loading, for the next error. */
export async function lookupFor(frames: Frame[], send: typeof fetch): Promise<Lookup> {
  const wanted = new Map<string, string>();
  for (const frame of frames) {
    const url = !frame.mapped && !wanted.has(keyOf(frame)) && ownScriptUrl(frame);
    if (url) wanted.set(keyOf(frame), url);
  }
  const found = new Map<string, Downloaded>();
  const loading = Array.from(wanted, async ([key, url]) => found.set(key, await cached(key, url, send)));
  await within(WAIT_MS, Promise.all(loading).then(Boolean));
  return (frame) => {
    if (!wanted.has(keyOf(frame))) return undefined;
    const bundle = found.get(keyOf(frame)) ?? { reason: `the source map did not arrive within ${WAIT_MS / 1000} s` };
    return 'reason' in bundle ? bundle : bundleOrigin(bundle, frame);
  };
}

function keyOf({ file, debugId = '' }: Frame): string {
  return `${debugId} ${file}`;
}

function cached(key: string, url: string, send: typeof fetch): Promise<Downloaded> {
  const known = bundles.get(key);
  const entry = known && known.expires > Date.now() ? known : { loading: download(url, send), expires: Infinity };
  if (entry !== known) {
    void entry.loading.then((result) => {
      if ('reason' in result && result.passing) entry.expires = Date.now() + RETRY_MS;
    });
  }
  bundles.delete(key);
  forgetOldest(bundles.set(key, entry), KEPT_BUNDLES);
  return entry.loading;
}
