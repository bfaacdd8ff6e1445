import { IncomingMessage } from 'node:http';
import type { Context, Env, Hono, Schema } from 'hono';
import { matchedRoutes } from 'hono/route';
import type { Scope } from '@tracefault/otel/internal';
import { BODY_HEADERS, answerFor } from './request/answer.ts';
import { fail, requestScope, runIn } from './request/exchange.ts';
import { type HttpExchange, closeHttp, lateScope, openHttp } from './request/http.ts';

const EXCHANGE = Symbol.for('tracefault.exchange');

type Watched = Context & { [EXCHANGE]?: HttpExchange };

/**
 * Makes an app report errors on the request's span, and answer with problem details. Call it before adding routes.
 *
 * @example
 * const app = instrument(new Hono());
 */
export function instrument<E extends Env, S extends Schema, P extends string>(app: Hono<E, S, P>): Hono<E, S, P> {
  if (typeof app?.onError !== 'function') throw new TypeError('instrument: expected a Hono app; write instrument(app)');
  app.use((c: Watched, next) => {
    if (c[EXCHANGE]) return next();
    const exchange = (c[EXCHANGE] = open(
      c,
      requestScope((c.env as { incoming?: unknown })?.incoming instanceof IncomingMessage),
    ));
    const end = (): void => {
      // Also where the app's own `onError` has answered.
      if (c.error && !isRedirect(c.error)) fail(exchange, c.error);
      closeHttp(exchange, routeOf(c), c.res.status);
    };
    // Hono passes on what is no `Error`, and whatever an `onError` throws.
    return runIn(exchange, next).then(end, (thrown: unknown) => {
      c.error = undefined;
      c.res = answer(thrown, c);
      end();
    });
  });
  return app.onError((error, c) => answer(error, c as Context));
}

function open(c: Context, scope: Scope): HttpExchange {
  return openHttp(scope, c.req.method, () => {
    const { url } = c.req;
    const colon = url.indexOf(':');
    return { url: url.slice(url.indexOf('/', colon + 3)), scheme: url.slice(0, colon), headers: c.req.header() };
  });
}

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

/** The handler that answered or would have. Middleware has a second parameter, and its pattern is no route. */
function routeOf(c: Context): string | undefined {
  return matchedRoutes(c).find(
    ({ handler, method }, index) => index >= c.req.routeIndex && (method !== 'ALL' || handler.length < 2),
  )?.path;
}
