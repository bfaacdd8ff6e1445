import type { ServerResponse } from 'node:http';
import { safely } from '@tracefault/core/internal';
import type { NodeRequest, Served } from './node-http.ts';
import { withNames } from './paths.ts';
import { EXPRESS, type Framework } from './status.ts';

interface Route {
  path: unknown;
}
interface Match {
  path: string;
  params: Record<string, unknown>;
}
interface Layer extends Match {
  route?: Route;
  handle: { stack?: Layer[] };
  /** Newer routers return the match. Older ones keep it on the layer. */
  match(path: string): boolean | Match;
}
interface App {
  parent?: App;
  _router?: { stack: Layer[] };
  router: { stack: Layer[] };
}

/** A request that Express serves, on its own or for another framework. */
export function expressServed(request: NodeRequest, response: ServerResponse, framework: Framework = EXPRESS): Served {
  return { request, response, framework, routeOf: () => expressRoute(request) };
}

/** The patterns of routes that are mounted in nothing, and so are the same for every request. */
const topLevel = new WeakMap<Route, string>();

/**
 * The pattern of the route that matched, with those of the routers that it is mounted in. `baseUrl` cannot tell:
 * it holds values instead of names, and Express has reset it by the time an error reaches the app's handler.
 */
function expressRoute(request: NodeRequest & { route?: Route; app?: unknown }): string | undefined {
  // Express swaps each request's prototype, after which V8 looks up every property of it the slow way.
  const { route } = request;
  return route && (topLevel.get(route) ?? patternOf(route, request));
}

function patternOf(route: Route, request: NodeRequest & { app?: unknown }): string {
  let app = request.app as App;
  while (app?.parent) app = app.parent;
  const [own, path] = [String(route.path), (request.originalUrl ?? '').split('?', 1)[0]!];
  const stack = safely(() => (app._router ?? app.router).stack) ?? [];
  const found = safely(() => mountOf(stack, route, path));
  if (found === '' && stack.some((layer) => layer.route === route)) topLevel.set(route, own);
  const mount = found ?? prefixOf(path, own);
  return mount && own === '/' ? mount : mount + own;
}

function mountOf(stack: Layer[], route: Route, path: string): string | undefined {
  for (const layer of stack) {
    if (layer.route === route) return '';
    const inner = layer.handle.stack;
    const match = inner && layer.match(path);
    if (!match) continue;
    const { path: matched, params } = match === true ? layer : match;
    const rest = mountOf(inner, route, path.slice(matched.length) || '/');
    if (rest !== undefined) return withNames(matched.replace(/\/$/, ''), params) + rest;
  }
  return undefined;
}

/** A mounted app hides its routes, so its prefix is what the route's own segments leave of the path. */
function prefixOf(path: string, own: string): string {
  if (!/^\/[\w/:.-]*$/.test(own)) return '';
  const segments = (text: string): string[] => text.replace(/\/$/, '').split('/');
  return segments(path)
    .slice(0, segments(path).length - segments(own).length + 1)
    .join('/');
}
