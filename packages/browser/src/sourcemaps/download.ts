import { type Bundle, MAX_MAP_BYTES, inlineMap, readBundle, trailingComment } from '@tracefault/sourcemaps/internal';

const DOWNLOAD_MS = 60_000;

/** A script's map, or why it has none and whether asking again later may help. */
export type Downloaded = Bundle | { reason: string; passing?: boolean };

interface Fetched {
  text: string;
  url: string;
  headers: Headers;
}

/** Fetches a script and its public map. Never rejects. */
export async function download(url: string, send: typeof fetch): Promise<Downloaded> {
  // The cached copy is the one that is running, even after a new deployment.
  const script = await get('script', url, 'force-cache', send);
  if ('reason' in script) return script;
  try {
    const named = script.headers.get('sourcemap') ?? trailingComment(script.text, 'sourceMappingURL');
    const map = named?.startsWith('data:')
      ? { text: inlineMap(named) }
      : await get(
          'source map',
          new URL(named ?? `${script.url.replace(/[?#].*/, '')}.map`, script.url).href,
          'default',
          send,
        );
    return 'reason' in map ? map : readBundle(map.text, script.text);
  } catch (error) {
    return { reason: (error as Error).message };
  }
}

async function get(
  what: string,
  url: string,
  cache: RequestCache,
  send: typeof fetch,
): Promise<Fetched | { reason: string; passing?: boolean }> {
  try {
    const response = await send(url, { cache, signal: AbortSignal.timeout(DOWNLOAD_MS) });
    const { ok, status, headers } = response;
    const isHuge = Number(headers.get('content-length')) > MAX_MAP_BYTES;
    if (ok && !isHuge) return { text: await response.text(), url: response.url || url, headers };
    await response.body?.cancel();
    if (ok) return { reason: `the ${what} is larger than 128 MiB; split the bundle` };
    return {
      reason: `the ${what} is missing (HTTP ${status}); serve it to the page`,
      passing: status === 429 || status >= 500,
    };
  } catch {
    return { reason: `the ${what} could not be fetched; check the network, CORS and connect-src`, passing: true };
  }
}
