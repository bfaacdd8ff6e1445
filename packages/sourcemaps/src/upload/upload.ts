import { Invalid, Unauthorized, Unavailable, wrap } from '@tracefault/core';
import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { MAX_MAP_BYTES } from '../resolver/parse.ts';
import type { Target } from './target.ts';

/** A source map's text, and its script's path in the build's output. */
export interface ScriptMap {
  name: string;
  map: string;
}

const WAITS_MS = [250, 1000, 3000];
const RETRIED = [429, 502, 503, 504];
const TIMEOUT_MS = 300_000;

/** Resolves once the dashboard has stored the map. A server that is busy or restarting is tried again. */
export async function uploadMap({ name, map }: ScriptMap, { url, token, release }: Target): Promise<void> {
  try {
    if (Buffer.byteLength(map) > MAX_MAP_BYTES) {
      throw new Invalid('it is larger than 128 MiB; split the bundle or omit "sourcesContent"');
    }
    const address = new URL(release ? `?${new URLSearchParams({ release, path: name }).toString()}` : '', url);
    const body = gzipSync(map);
    for (const wait of [...WAITS_MS, undefined]) {
      try {
        return await send(address, body, token);
      } catch (error) {
        if (!(error instanceof Unavailable) || wait === undefined) throw error;
        await setTimeout(wait);
      }
    }
  } catch (error) {
    throw wrap(error, `cannot upload the source map of ${name} to ${url.origin}`);
  }
}

async function send(url: URL, body: Uint8Array<ArrayBuffer>, token: string | undefined): Promise<void> {
  const response = await fetch(url, {
    method: 'POST',
    headers: {
      'Content-Type': 'application/json',
      'Content-Encoding': 'gzip',
      ...(token && { Authorization: `Bearer ${token}` }),
    },
    body,
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch((error: Error & { cause?: { code?: string } }) => {
    const why = error.cause?.code ?? error.name;
    throw new Unavailable(`no answer (${why}); start "tracefault serve", or give its URL as the endpoint`);
  });
  const { status } = response;
  const answer = ((await response.json().catch(() => null)) ?? {}) as { keys?: unknown; detail?: unknown };
  // Maps are deleted on the strength of this, so a 200 from a proxy's sign-in page is not enough.
  if (response.ok && Array.isArray(answer.keys)) return;
  if (status === 401) throw new Unauthorized("the token is missing or wrong; set TRACEFAULT_TOKEN to the dashboard's");
  const detail = typeof answer.detail === 'string' ? answer.detail : undefined;
  if (RETRIED.includes(status)) throw new Unavailable(detail ?? `it answered ${status}; try again shortly`);
  throw new Invalid(detail ?? `it answered ${status}, and not as "tracefault serve" does; check the endpoint`);
}
