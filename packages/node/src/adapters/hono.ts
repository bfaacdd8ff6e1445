import type { IncomingMessage, ServerResponse } from 'node:http';
import { decidingLayer, read, safely } from '@tracefault/core/internal';
import type { Scope } from '@tracefault/otel/internal';
import type { Context, Env, Hono, Next, Schema } from 'hono';
import { matchedRoutes } from 'hono/route';
import type { RouterRoute } from 'hono/types';
import { answerFor, staleHeaders } from './request/answer.ts';
import { type ClientState, clientState } from './request/disconnect.ts';
import { fail, hold, isNodeRequest, judgeBy, requestScope, runIn } from './request/exchange.ts';
import { type HttpExchange, closeHttp, lateScope, openHttp } from './request/http.ts';
import { type AdapterOptions, shouldRespond } from './request/options.ts';
import { HONO, type Verdict, honoResponse, verdictOn } from './request/status.ts';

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
  const viaNodeHttp = isNodeRequest(read(c.env, 'incoming'));
  const exchange = open(c, requestScope(viaNodeHttp));
  c[EXCHANGE] = exchange;
  try {
    await runIn(exchange, next);
    // Hono takes no response from a route's only handler for "not found", and this middleware must not count as another.
    if (!c.finalized && matchedRoutes(c).length === 2) c.res = await c.notFound();
  } catch (thrown) {
    // Hono passes on what is no `Error`, and whatever an `onError` throws.
    if (!respond) {
      hold(exchange, thrown, verdictIn(c, thrown).status);
      closeHttp(exchange, routeOf(c), 500);
      throw thrown;
    }
    c.error = undefined;
    c.res = answer(thrown, c);
  }
  // Also where the app's own `onError` has answered.
  const see = respond ? fail : hold;
  if (c.error) see(exchange, c.error, verdictIn(c, c.error).status);
  closeHttp(exchange, routeOf(c), c.res.status);
}

function open(c: Context, scope: Scope): HttpExchange {
  judgeBy(scope, (error) => verdictIn(c, error).status);
  return openHttp(scope, c.req.method, () => {
    const { url } = c.req;
    const colon = url.indexOf(':');
    return { url: url.slice(url.indexOf('/', colon + 3)), scheme: url.slice(0, colon), headers: c.req.header() };
  });
}

function verdictIn(c: Context, error: unknown): Verdict {
  // What `c.status()` has set shows only in a response that is made from the context.
  const status = c.finalized ? undefined : safely(() => c.newResponse(null).status);
  return verdictOn(error, { framework: HONO, client: clientOf(c), status });
}

function clientOf(c: Context): ClientState {
  const { incoming, outgoing } = (c.env ?? {}) as { incoming?: IncomingMessage; outgoing?: ServerResponse };
  if (incoming && outgoing) return clientState(incoming, outgoing);
  return c.req.raw.signal.aborted ? 'left' : 'waiting';
}

/** Reports the error, and makes the response to it. */
function answer(error: unknown, c: Watched): Response {
  const exchange = c[EXCHANGE] ?? open(c, lateScope());
  const verdict = verdictIn(c, error);
  const traceId = fail(exchange, error, verdict.status);
  if (!c[EXCHANGE]) closeHttp(exchange, routeOf(c), verdict.status);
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

/** The route of the handler that answered or would have. */
function routeOf(c: Context): string | undefined {
  return matchedRoutes(c).find((route, index) => index >= c.req.routeIndex && isEndpoint(route))?.path;
}

/** Middleware has a second parameter, and its pattern is no route. */
function isEndpoint({ handler, method }: RouterRoute): boolean {
  return method !== 'ALL' || handler.length < 2;
}
