import { read, safely } from '@tracefault/core/internal';
import { later } from '@tracefault/otel/internal';

const TIMEOUT_MS = 10_000;

/** How an export ended. */
export interface Reply {
  /** 0 without an answer. */
  status: number;
  /** Whether a web page has answered in a collector's place. */
  isPage?: boolean;
  retryAfter?: string | null;
  /** What a backend that has taken only part of the request says about the rest. */
  partial?: { rejectedLogRecords?: string | number; rejectedSpans?: string | number; errorMessage?: string };
}

/** Posts OTLP/JSON. It never rejects, and resolves once the answer is read, which frees the `keepalive` allowance. */
export async function request(
  url: string,
  headers: object | undefined,
  body: string,
  keepalive: boolean,
): Promise<Reply> {
  const stop = new AbortController();
  const timer = later(() => stop.abort(), TIMEOUT_MS);
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: { ...headers, 'content-type': 'application/json' },
      body,
      keepalive,
      // The page's URL may hold a token.
      referrerPolicy: 'origin',
      signal: stop.signal,
    });
    const text = await response.text();
    return {
      status: response.status,
      // A site's catch-all route answers 200 too.
      isPage: /^\s*</.test(text) && response.ok,
      retryAfter: response.headers.get('retry-after'),
      partial: safely(() => read(JSON.parse(text), 'partialSuccess') as Reply['partial']),
    };
  } catch {
    return { status: 0 };
  } finally {
    timer.cancel();
  }
}
