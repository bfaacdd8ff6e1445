import type { ServerResponse } from 'node:http';
import { safely } from '@tracefault/core/internal';
import type { NodeRequest, Served } from '../../request/node-http.ts';
import { guessRoute, withNames } from '../../request/paths.ts';
import { EXPRESS, type Framework } from '../../request/status.ts';

interface Route {
  path: unknown;
}
interface Match {
  path: string;
  params: Record<string, unknown>;
}
interface Layer extends Match {
  route?: Route;
  handle: { name: string; stack?: Layer[] };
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
  const mount = found ?? prefixOf(stack, path, own);
  return mount && own === '/' ? mount : mount + own;
}

function mountOf(stack: Layer[], route: Route, path: string): string | undefined {
  for (const layer of stack) {
    if (layer.route === route) return '';
    const inner = layer.handle.stack;
    const match = inner && matchOf(layer, path);
    if (!match) continue;
    const rest = mountOf(inner, route, path.slice(match.path.length) || '/');
    if (rest !== undefined) return withNames(match.path, match.params) + rest;
  }
  return undefined;
}

/** The start of a path that a layer takes, without a slash at its end. */
function matchOf(layer: Layer, path: string): Match | undefined {
  const match = layer.match(path);
  if (!match) return undefined;
  const { path: matched, params } = match === true ? layer : match;
  return { path: matched.replace(/\/$/, ''), params };
}

/**
 * A mounted app hides its routes, and middleware may have rewritten the path. The prefix is then what the route's own
 * segments leave of the path, with names where an app's mount tells them and guesses elsewhere.
 */
function prefixOf(stack: Layer[], path: string, own: string): string {
  const mounts = stack.filter((layer) => layer.handle.name === 'mounted_app');
  const mount = safely(() => mounts.map((layer) => matchOf(layer, path)).find(Boolean)) ?? { path: '', params: {} };
  const segments = (text: string): string[] => text.replace(/\/$/, '').split('/');
  const below = segments(path.slice(mount.path.length));
  const isCountable = /^\/[\w/:.-]*$/.test(own);
  const between = isCountable ? below.slice(0, Math.max(1, below.length - segments(own).length + 1)).join('/') : '';
  return withNames(mount.path, mount.params) + (between && guessRoute(between));
}
