import { IncomingMessage } from 'node:http';
import { read } from '@tracefault/core/internal';
import type { Scope } from '@tracefault/otel/internal';
import type { Context, Env, Hono, Next, Schema } from 'hono';
import { matchedRoutes } from 'hono/route';
import type { RouterRoute } from 'hono/types';
import { BODY_HEADERS, answerFor } from './request/answer.ts';
import { fail, requestScope, runIn } from './request/exchange.ts';
import { type HttpExchange, closeHttp, lateScope, openHttp } from './request/http.ts';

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
export function instrument<E extends Env, S extends Schema, P extends string>(app: Hono<E, S, P>): Hono<E, S, P> {
  if (typeof app?.onError !== 'function') throw new TypeError('instrument: expected a Hono app; write instrument(app)');
  app.use(middleware);
  return app.onError((error, c) => answer(error, c as Context));
}

/** Gives a request its scope and span. */
async function middleware(c: Watched, next: Next): Promise<void> {
  // An instrumented app can be mounted in another.
  if (c[EXCHANGE]) return next();
  const viaNodeHttp = read(c.env, 'incoming') instanceof IncomingMessage;
  const exchange = open(c, requestScope(viaNodeHttp));
  c[EXCHANGE] = exchange;
  try {
    await runIn(exchange, next);
  } catch (thrown) {
    // Hono passes on what is no `Error`, and whatever an `onError` throws.
    c.error = undefined;
    c.res = answer(thrown, c);
  }
  // Also where the app's own `onError` has answered.
  if (c.error && !isRedirect(c.error)) fail(exchange, c.error);
  closeHttp(exchange, routeOf(c), c.res.status);
}

function open(c: Context, scope: Scope): HttpExchange {
  return openHttp(scope, c.req.method, () => {
    const { url } = c.req;
    const colon = url.indexOf(':');
    return { url: url.slice(url.indexOf('/', colon + 3)), scheme: url.slice(0, colon), headers: c.req.header() };
  });
}

/** Reports the error, and makes the response to it. */
function answer(error: unknown, c: Watched): Response {
  if (isRedirect(error)) {
    const response = error.getResponse();
    return c.newResponse(response.body, response);
  }
  const exchange = c[EXCHANGE] ?? open(c, lateScope());
  const { status, headers, body } = answerFor(error, fail(exchange, error));
  if (!c[EXCHANGE]) closeHttp(exchange, routeOf(c), status);
  for (const name of BODY_HEADERS) c.header(name, undefined);
  for (const [name, values] of headers) for (const value of [values].flat()) c.header(name, value, { append: true });
  return c.body(body, status as 500);
}

/** An `HTTPException` can carry any response, and one below 400 is no failure. */
function isRedirect(error: unknown): error is { getResponse(): Response } {
  return error instanceof Error && 'getResponse' in error && 'status' in error && Number(error.status) < 400;
}

/** The route of the handler that answered or would have. */
function routeOf(c: Context): string | undefined {
  return matchedRoutes(c).find((route, index) => index >= c.req.routeIndex && isEndpoint(route))?.path;
}

/** Middleware has a second parameter, and its pattern is no route. */
function isEndpoint({ handler, method }: RouterRoute): boolean {
  return method !== 'ALL' || handler.length < 2;
}
