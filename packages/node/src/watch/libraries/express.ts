import type { ServerResponse } from 'node:http';
import { read, safely } from '@tracefault/core/internal';
import { chosenMethod } from '../../context/lookup.ts';
import { expressServed } from '../../request/express-route.ts';
import { exchangeAround } from '../../request/http.ts';
import { type NodeRequest, notice, serve } from '../../request/node-http.ts';
import { isWatching } from '../state.ts';

// The router of Express 5.3 has a diagnostics channel, but a subscriber puts frames into the stack of every handler,
// which Express prints and, outside production, sends to the client.

type Done = (error?: unknown) => void;
type Handle = (this: unknown, request: NodeRequest, response: ServerResponse, done: Done) => void;
type HandleError = (this: unknown, error: unknown, ...rest: Parameters<Handle>) => void;

function see(error: unknown, request: NodeRequest, response: ServerResponse): void {
  if (error && isWatching('express')) safely(() => notice(expressServed(request, response), error));
}

/** Sees each error on its way to one of the app's own handlers. */
export function patchLayer(Layer: { prototype: Record<string, HandleError> }): void {
  const name = 'handleError' in Layer.prototype ? 'handleError' : 'handle_error';
  const original = Layer.prototype[name];
  if (!original) throw new TypeError('its layers handle no errors');
  Layer.prototype[name] = function (error, request, response, next) {
    see(error, request, response);
    return original.call(this, error, request, response, next);
  };
}

/** Sees each request come into its first router, and an error leave that for Express's own answer. */
export function patchRouter(Router: { prototype: object }): void {
  // Express 4 keeps a router's methods on the function itself.
  const routers = Object.hasOwn(Router, 'handle') ? Router : Router.prototype;
  const original = read(routers, 'handle') as Handle | undefined;
  if (!original) throw new TypeError('its router handles no requests');
  const handle: Handle = function (request, response, done) {
    const isWatched = typeof done === 'function' && safely(() => serve(expressServed(request, response)));
    const seen: Done = (...args) => {
      see(args[0], request, response);
      return done(...args);
    };
    return original.call(this, request, response, isWatched ? seen : done);
  };
  const choose = (): Handle => {
    const exchange = isWatching('express') ? exchangeAround() : undefined;
    return exchange && !exchange.routeOf ? handle : original;
  };
  Object.defineProperty(routers, 'handle', { ...chosenMethod('handle', choose), enumerable: true });
}
