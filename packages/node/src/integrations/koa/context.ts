import { type EventEmitter, errorMonitor } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { NodeRequest, Served } from '../../request/node-http.ts';
import { KOA } from '../../request/status.ts';

/** The part of Koa's context that is read. Its routers leave the route on it. */
export interface KoaContext {
  req: NodeRequest;
  res: ServerResponse;
  response: { _explicitStatus?: boolean };
  _matchedRoute?: string | RegExp;
}

type Middleware = (ctx: KoaContext, next: () => Promise<unknown>) => unknown;

/** The part of a Koa app that is used. */
export interface KoaApp extends EventEmitter {
  middleware: Middleware[];
}

/** A request that Koa serves. */
export function koaServed(ctx: KoaContext): Served {
  return {
    request: ctx.req,
    response: ctx.res,
    framework: KOA,
    routeOf: () => ctx._matchedRoute?.toString(),
    // Every response of Koa's begins as a 404.
    isStatusImplied: () => !ctx.response._explicitStatus,
  };
}

/** Tells `see` of the errors that an app emits, and of those on their way to its own handlers. Call it once it serves. */
export function watchKoaErrors(app: KoaApp, see: (error: unknown, ctx: KoaContext) => void): void {
  // A monitor, since Koa logs errors only while nobody listens for them.
  app.on(errorMonitor, (error: unknown, ctx?: KoaContext) => ctx?.req && see(error, ctx));
  // Koa's error handlers are middleware with a `catch`. Only those are wrapped, as a wrapper is a frame in every stack.
  for (const [index, middleware] of app.middleware.entries()) {
    if (!/\bcatch\b/.test(String(middleware))) continue;
    const seeing = (ctx: KoaContext, next: () => Promise<unknown>): Promise<unknown> =>
      next().then(undefined, (error: unknown) => {
        see(error, ctx);
        throw error;
      });
    const wrapper: Middleware = (ctx, next) => middleware(ctx, () => seeing(ctx, next));
    app.middleware[index] = Object.assign(wrapper, middleware);
  }
}
