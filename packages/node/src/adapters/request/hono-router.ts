import type { Context, ErrorHandler, Handler, Hono, MiddlewareHandler, Next } from 'hono';
import type { RouterRoute } from 'hono/types';

type Router = Hono['router'];
type Alone = (c: Context, next: Next, handler: Handler, route: string, onError: ErrorHandler) => unknown;

/** Whether it is a route's handler. Middleware has a second parameter, and its pattern is no route. */
export function isEndpoint({ handler, method }: RouterRoute): boolean {
  return method !== 'ALL' || handler.length < 2;
}

/**
 * Hono calls a handler directly where nothing else matches, and otherwise through a chain of promises. Where
 * `middleware` is all that stands before a handler, this makes the router find one handler, which calls `alone`.
 */
export function keepFastPath(app: Hono, middleware: MiddlewareHandler, alone: Alone): void {
  const { router } = app;
  // Private in Hono's types. Without it, every request takes the middleware.
  const own = app as unknown as { errorHandler: ErrorHandler };
  if (typeof own.errorHandler !== 'function') return;
  const onError: ErrorHandler = (error, c) => own.errorHandler(error, c);

  const match: Router['match'] = (method, path) => {
    const result = router.match(method, path);
    const [matches] = result;
    if (matches.length !== 2 || matches[0]![0][0] !== middleware) return result;
    const [[handler, route], params] = matches[1]!;
    if (!isEndpoint(route)) return result;
    const fused: Handler = (c, next) => alone(c, next, handler, route.path, onError);
    return [[[[fused, route], params]], result[1]] as typeof result;
  };
  // A getter, because the default router changes its name on its first match.
  app.router = {
    get name() {
      return router.name;
    },
    add: router.add.bind(router),
    match,
  };

  // `basePath` makes a copy of the app, which can have an `onError` of its own.
  const basePath = app.basePath.bind(app);
  app.basePath = (path) => Object.assign(basePath(path), { router });
}
