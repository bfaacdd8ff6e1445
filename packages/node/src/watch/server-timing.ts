// A page cannot send `traceparent` unasked, since the header fails a request that is redirected to another origin.
// So the answer to a request that has failed names its trace, in a header that the page's SDK can read.
import type { IncomingHttpHeaders } from 'node:http';
import { isSpanContextValid } from '@opentelemetry/api';
import { read, safely } from '@tracefault/core/internal';
import { chosenMethod } from '../context/lookup.ts';
import { joinSpan } from '../request/http-span.ts';
import type { HttpExchange } from '../request/http.ts';
import { exchangeOf } from '../request/node-http.ts';

type Method = (this: object, ...args: never[]) => unknown;

/** Whether a browser asks for one of this origin's pages, or such a page asks. */
function isFromOwnPage(headers: IncomingHttpHeaders): boolean {
  const site = headers['sec-fetch-site'];
  if (site) return site === 'same-origin' || site === 'none' || headers['sec-fetch-dest'] === 'document';
  // Without HTTPS, browsers send none of those headers.
  const from = headers.origin ?? headers.referer;
  return !!from && safely(() => new URL(from).host) === (headers.host ?? headers[':authority']);
}

/** The header's value, if the request is about to be answered as a failure or has had an error. */
function timingOf(exchange: HttpExchange, status: number): string | undefined {
  const { clues, held } = exchange;
  // An error that the app answers with a success is still reported.
  const isHeld = held && held.status >= 500 && status < 400;
  if (status < 500 && !isHeld && !clues?.reported) return undefined;
  exchange.needSpan?.();
  joinSpan(exchange);
  const ids = exchange.span.spanContext();
  if (!isSpanContextValid(ids)) return undefined;
  return `traceparent;desc="00-${ids.traceId}-${ids.spanId}-0${ids.traceFlags & 1}"`;
}

/** In HTTP/1 the header joins the status line. `setHeader` would change how `writeHead` reads a list of the app's. */
const STORE_HEADER = chosenMethod('_storeHeader', (response: { req: object; statusCode: number }) => {
  const store = read(Object.getPrototypeOf(response), '_storeHeader') as Method;
  const timing = safely(() => timingOf(exchangeOf(response.req)!, response.statusCode));
  if (!timing) return store;
  return (statusLine: string, ...rest: unknown[]): unknown =>
    Reflect.apply(store, response, [`${statusLine}Server-Timing: ${timing}\r\n`, ...rest]);
});

function addToStream(exchange: HttpExchange, stream: { respond: Method }): void {
  const { respond } = stream;
  stream.respond = function (headers: Record<string, unknown> = {}, ...rest: unknown[]): unknown {
    const timing = safely(() => timingOf(exchange, Number(headers[':status'] ?? 200)));
    const all = timing ? { ...headers, 'server-timing': [headers['server-timing'] ?? [], timing].flat() } : headers;
    return Reflect.apply(respond, this, [all, ...rest]);
  };
}

/** Has the answer to a page's request name its trace, if it fails. */
export function offerTrace(exchange: HttpExchange): void {
  const { request, response } = exchange;
  if (!request || !response || !isFromOwnPage(request.headers)) return;
  if (request.httpVersionMajor === 2) addToStream(exchange, read(response, 'stream') as { respond: Method });
  else Reflect.defineProperty(response, '_storeHeader', STORE_HEADER);
}
