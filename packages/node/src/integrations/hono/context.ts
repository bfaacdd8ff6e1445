import type { IncomingMessage, ServerResponse } from 'node:http';
import { read, safely } from '@tracefault/core/internal';
import type { Context } from 'hono';
import type { RouterRoute } from 'hono/types';
import { type ClientState, clientState } from '../../request/disconnect.ts';
import { type HttpExchange, claim, exchangeAround } from '../../request/http.ts';
import { exchangeOf } from '../../request/node-http.ts';
import { HONO, type Verdict, verdictOn } from '../../request/status.ts';

/**
 * The exchange of the request of `node:http` that a context stands for. Only the first context does: a later one is
 * for a call that the app makes to itself.
 */
export function exchangeBehind(c: Context): HttpExchange | undefined {
  const [around, passed] = [exchangeAround(), exchangeOf(read(c.env, 'incoming'))];
  const exchange: (HttpExchange & { hono?: Context }) | undefined = passed ?? (around?.routeOf ? undefined : around);
  if (!exchange?.scope.open) return undefined;
  exchange.hono ??= c;
  return exchange.hono === c ? exchange : undefined;
}

/** Tells an exchange that Hono serves it. */
export function claimForHono(exchange: HttpExchange, c: Context): void {
  claim(
    exchange,
    () => routeOf(c),
    (error) => honoVerdict(c, error).status,
  );
}

/** The status for an error in a context. */
export function honoVerdict(c: Context, error: unknown): Verdict {
  // What `c.status()` has set shows only in a response that is made from the context.
  const status = c.finalized ? undefined : safely(() => c.newResponse(null).status);
  return verdictOn(error, { framework: HONO, client: clientOf(c), status });
}

function clientOf(c: Context): ClientState {
  const { incoming, outgoing } = (c.env ?? {}) as { incoming?: IncomingMessage; outgoing?: ServerResponse };
  if (incoming && outgoing) return clientState(incoming, outgoing);
  return c.req.raw.signal.aborted ? 'left' : 'waiting';
}

/** The routes that match a request. Version 5 has them only under a symbol, for a helper that this file cannot import. */
export function matchedRoutes({ req }: Context): RouterRoute[] {
  if (req.matchedRoutes) return req.matchedRoutes;
  const symbols = Object.getOwnPropertySymbols(Object.getPrototypeOf(req));
  const [found = []] = (symbols.map((key) => read(req, key)).find(Array.isArray) ?? []) as [
    [[unknown, RouterRoute]][]?,
  ];
  return found.map(([[, route]]) => route);
}

/** The route of the handler that answered or would have. */
function routeOf(c: Context): string | undefined {
  return matchedRoutes(c).find((route, index) => index >= c.req.routeIndex && isEndpoint(route))?.path;
}

/** Middleware has a second parameter, and its pattern is no route. */
function isEndpoint({ handler, method }: RouterRoute): boolean {
  return method !== 'ALL' || handler.length < 2;
}
