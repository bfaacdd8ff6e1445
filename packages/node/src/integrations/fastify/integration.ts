import { type EventEmitter, errorMonitor } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable, finished } from 'node:stream';
import { read, safely, shared } from '@tracefault/core/internal';
import type { Hooks, Integration } from '../../integration/index.ts';
import { pathOf, withNames } from '../../request/paths.ts';
import { FASTIFY } from '../../request/status.ts';
import { type Reply, type Request, fastifyServed } from './reply.ts';

interface App {
  server: EventEmitter;
  addHook(name: string, hook: unknown): void;
  findRoute?(options: { method?: string; url?: string }): { params?: object } | null;
}

/** Each app, by its request listener, which the second server of an app on `localhost` has too. */
const known = shared('tracefault.fastify', { version: 1, apps: new WeakMap<object, App>(), hasApp: false });

/** Tells of the error of a body that is a stream, of Node's or of the web's. */
function onStreamError(payload: unknown, listener: (error: unknown) => void): void {
  if (typeof payload !== 'object' || !payload || payload instanceof Uint8Array) return;
  const stream = read(payload, Symbol.toStringTag) === 'Response' ? read(payload, 'body') : payload;
  if (stream instanceof Readable) stream.once(errorMonitor, listener);
  else if (read(stream, 'getReader')) finished(stream as Readable, (error) => error && listener(error));
}

/** Adds our hooks to a new app. They run after the handler, and so leave its stack alone. */
function watchApp({ fastify: app }: { fastify: App }, hooks: Hooks): void {
  known.hasApp = true;
  for (const listener of app.server.listeners('request')) known.apps.set(listener, app);
  app.addHook('onError', (request: Request, reply: Reply, error: unknown, done: () => void) => {
    hooks.failRequest(fastifyServed(request, reply), error);
    done();
  });
  // Once its headers are out, Fastify answers a stream's error by closing the connection, and tells no hook.
  app.addHook('onSend', (request: Request, reply: Reply, payload: unknown, done: () => void) => {
    safely(() => onStreamError(payload, (error) => hooks.failRequest(fastifyServed(request, reply), error)));
    done();
  });
  app.addHook('onResponse', (request: Request, reply: Reply, done: () => void) => {
    hooks.claimRequest(fastifyServed(request, reply));
    done();
  });
}

interface Opened {
  request: IncomingMessage;
  response: ServerResponse;
  server: EventEmitter;
}

/** Marks a request as Fastify's before any hook has run, for what is reported while its handler is still at work. */
function claim({ request, response, server }: Opened, hooks: Hooks): void {
  if (!known.hasApp) return;
  const app = server
    .listeners('request')
    .map((listener) => known.apps.get(listener))
    .find(Boolean);
  if (!app) return;
  const routeOf = (): string | undefined => {
    const found = app.findRoute?.({ method: request.method, url: request.url });
    return found ? withNames(pathOf(request.url!), found.params ?? {}) : undefined;
  };
  hooks.claimRequest({ request, response, framework: FASTIFY, routeOf });
}

const TOO_LATE =
  'init came too late for its app, or none has been made; start Node with --require @tracefault/node/register';

/** Fastify, which announces its apps on a diagnostics channel. */
export const fastify: Integration = {
  name: 'fastify',
  channels: { 'fastify.initialization': watchApp, 'tracefault.request': claim },
  packages: [{ name: 'fastify', files: { 'fastify.js': (): void => {} } }],
  problem: () => (known.hasApp ? undefined : TOO_LATE),
};
