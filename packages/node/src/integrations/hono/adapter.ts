import { decidingLayer, read } from '@tracefault/core/internal';
import type { Scope } from '@tracefault/otel/internal';
import type { Context, Env, Hono, Next, Schema } from 'hono';
import { answerFor, staleHeaders } from '../../request/answer.ts';
import { fail, hold, isNodeRequest, requestScope, runIn } from '../../request/exchange.ts';
import { claimForHono, exchangeBehind, honoVerdict, matchedRoutes } from './context.ts';
import { ensureSpan } from '../../request/http-span.ts';
import { type HttpExchange, closeHttp, lateScope, openHttp } from '../../request/http.ts';
import { type AdapterOptions, shouldRespond } from '../../request/options.ts';
import { HONO, honoResponse } from '../../request/status.ts';

export type { AdapterOptions };

const EXCHANGE = Symbol.for('tracefault.exchange');

type Watched = Context & { [EXCHANGE]?: HttpExchange };

/**
 * Makes an app report errors on the request's span, and answer with problem details. Call it before adding routes.
 *
 * @example
 * ```ts
 * const app = instrument(new Hono());
 * ```
 */
export function instrument<E extends Env, S extends Schema, P extends string>(
  app: Hono<E, S, P>,
  options?: AdapterOptions,
): Hono<E, S, P> {
  if (typeof app?.onError !== 'function') throw new TypeError('instrument: expected a Hono app; write instrument(app)');
  const respond = shouldRespond('instrument', options);
  app.use((c, next) => middleware(c as Context, next, respond));
  return respond ? app.onError((error, c) => answer(error, c as Context)) : app;
}

/** Gives a request its scope and span. */
async function middleware(c: Watched, next: Next, respond: boolean): Promise<void> {
  // An instrumented app can be mounted in another.
  if (c[EXCHANGE]) return next();
  const exchange = begin(c, () => requestScope(isNodeRequest(read(c.env, 'incoming'))));
  c[EXCHANGE] = exchange;
  try {
    await runIn(exchange, next);
    // Hono takes no response from a route's only handler for "not found", and this middleware must not count as another.
    if (!c.finalized && matchedRoutes(c).length === 2) c.res = await c.notFound();
  } catch (thrown) {
    // Hono passes on what is no `Error`, and whatever an `onError` throws.
    if (!respond) {
      hold(exchange, thrown, honoVerdict(c, thrown).status);
      end(exchange, 500);
      throw thrown;
    }
    c.error = undefined;
    c.res = answer(thrown, c);
  }
  // Also where the app's own `onError` has answered.
  const see = respond ? fail : hold;
  if (c.error) see(exchange, c.error, honoVerdict(c, c.error).status);
  end(exchange, c.res.status);
}

function open(c: Context, scope: Scope): HttpExchange {
  const { url, method } = c.req;
  const colon = url.indexOf(':');
  const target = {
    method,
    url: url.slice(url.indexOf('/', colon + 3)),
    scheme: url.slice(0, colon),
    headers: c.req.header(),
  };
  return openHttp(scope, target);
}

/** The exchange of the Node request behind a context, or else a new one in this scope. Either has a span. */
function begin(c: Context, scope: () => Scope): HttpExchange {
  const exchange = exchangeBehind(c) ?? open(c, scope());
  claimForHono(exchange, c);
  ensureSpan(exchange);
  return exchange;
}

/** Closes an exchange, unless Node's response will. */
function end(exchange: HttpExchange, status: number): void {
  if (!exchange.request) closeHttp(exchange, status);
}

/** Reports the error, and makes the response to it. */
function answer(error: unknown, c: Watched): Response {
  const exchange = c[EXCHANGE] ?? begin(c, lateScope);
  const verdict = honoVerdict(c, error);
  const traceId = fail(exchange, error, verdict.status);
  if (!c[EXCHANGE]) end(exchange, verdict.status);
  const chosen = chosenResponse(decidingLayer(error));
  if (chosen) return c.newResponse(chosen.body, chosen);

  const { status, headers, body } = answerFor(error, verdict, HONO, traceId);
  for (const name of staleHeaders(status)) c.header(name, undefined);
  for (const [name, values] of headers) for (const value of [values].flat()) c.header(name, value, { append: true });
  return c.body(body, status as 500);
}

/** The response that an error carries, unless that is just an `HTTPException`'s message as text. */
function chosenResponse(error: unknown): Response | undefined {
  const response = honoResponse(error);
  if (!response) return undefined;
  const isBare = [...response.headers.values()].every((value) => value.startsWith('text/plain'));
  const isStock = isBare && !read(error, 'res') && read(error, 'status') === response.status && response.status >= 400;
  return isStock ? undefined : response;
}
