/** How an export ended. */
export interface Reply {
  /** 0 without an answer. */
  status: number;
  /** Whether a web page has answered in a collector's place. */
  isPage?: boolean;
  retryAfter?: string | null;
}

/** Posts OTLP/JSON. It never rejects, and resolves once the answer is read, which frees the `keepalive` allowance. */
export async function request(
  url: string,
  headers: object | undefined,
  body: string,
  keepalive: boolean,
): Promise<Reply> {
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: { ...headers, 'content-type': 'application/json' },
      body,
      keepalive,
      // The page's URL may hold a token.
      referrerPolicy: 'origin',
      signal: AbortSignal.timeout(10_000),
    });
    // A site's catch-all route answers 200 too.
    const isPage = /^\s*</.test(await response.text()) && response.ok;
    return { status: response.status, isPage, retryAfter: response.headers.get('retry-after') };
  } catch {
    return { status: 0 };
  }
}

import { safely } from '@tracefault/core/internal';

/** An endpoint as people type it, as a function from a signal to its URL. Throws where it cannot work. */
export function resolveEndpoint(typed: string): (signal: string) => string {
  const text = typed.replace(/^["'\s]+|["'\s]+$/g, '');
  // Without a scheme, a first part with a port or a dot is a host, and anything else is a path.
  const url = safely(() => new URL(/^(\w[\w-]*(\.|:\d)|localhost)/.test(text) ? `//${text}` : text, location.href));
  if (!url || !/^https?:/.test(url.href) || url.port === '4317' || url.password) {
    throw new TypeError('init: option "endpoint" must be a path or an HTTP URL (port 4318), with no password');
  }
  return (signal) =>
    `${url.origin}${url.pathname.replace(/(\/v1(\/(traces|logs))?)?\/*$/, '')}/v1/${signal}${url.search}`;
}
