// The router of Express 5.3 has a diagnostics channel, but a subscriber puts frames into the stack of every handler,
// which Express prints and, outside production, sends to the client.
import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { read } from '@tracefault/core/internal';
import { chosenMethod } from '../../context/lookup.ts';
import type { Hooks, Integration } from '../../integration/index.ts';
import { exchangeAround } from '../../request/http.ts';
import { expressServed } from './route.ts';

type Done = (error?: unknown) => void;
type Handle = (this: unknown, request: IncomingMessage, response: ServerResponse, done: Done) => void;

/** Sees each error on its way to one of the app's own handlers. */
function patchLayers(layers: object, hooks: Hooks): void {
  const name = 'handleError' in layers ? 'handleError' : 'handle_error';
  hooks.before(layers, name, (_, [error, request, response]: [unknown, IncomingMessage, ServerResponse]) => {
    if (error) hooks.failRequest(expressServed(request, response), error);
  });
}

/** Sees each request come into its first router, and an error leave that for Express's own answer. */
function patchRouters(routers: object, hooks: Hooks): void {
  const { value: original, get: isPatched } = Object.getOwnPropertyDescriptor(routers, 'handle') as {
    value: Handle;
    get?: unknown;
  };
  if (isPatched) return;
  const handle: Handle = function (request, response, done) {
    const isWatched = typeof done === 'function' && hooks.claimRequest(expressServed(request, response));
    const seen: Done = (...args) => {
      if (args[0]) hooks.failRequest(expressServed(request, response), args[0]);
      return done(...args);
    };
    return original.call(this, request, response, isWatched ? seen : done);
  };
  const choose = (): Handle => {
    const exchange = hooks.isOn() ? exchangeAround() : undefined;
    return exchange && !exchange.routeOf ? handle : original;
  };
  Object.defineProperty(routers, 'handle', { ...chosenMethod('handle', choose), enumerable: true });
}

const patchLayer = (Layer: { prototype: object }, hooks: Hooks): void => patchLayers(Layer.prototype, hooks);

/** Express 4 keeps a router's methods on the function itself. */
const patchRouter = (Router: { prototype: object }, hooks: Hooks): void =>
  patchRouters(Object.hasOwn(Router, 'handle') ? Router : Router.prototype, hooks);

const servers = new WeakSet<EventEmitter>();

/** In a bundle Express has no files, but an app is its server's listener, and leads to the same prototypes. */
function patchAppsOf({ server }: { server: EventEmitter }, hooks: Hooks): void {
  if (servers.has(server)) return;
  servers.add(server);
  for (const app of server.listeners('request').filter((each) => 'handle' in each && 'engine' in each)) {
    const router = (read(app, '_router') ?? read(app, 'router')) as { stack: object[] };
    patchLayers(Object.getPrototypeOf(router.stack[0]) as object, hooks);
    let routers = router as object;
    while (!Object.hasOwn(routers, 'handle')) routers = Object.getPrototypeOf(routers) as object;
    patchRouters(routers, hooks);
  }
}

/** Express, and the router of its version 5. */
export const express: Integration = {
  name: 'express',
  channels: { 'tracefault.request': patchAppsOf },
  packages: [
    {
      name: 'express',
      files: {
        'lib/router/index.js': patchRouter,
        'lib/router/layer.js': patchLayer,
        'lib/application.js': (): void => {},
      },
    },
    { name: 'router', files: { 'index.js': patchRouter, 'lib/layer.js': patchLayer } },
  ],
};
