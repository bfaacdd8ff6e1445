import { type EventEmitter, errorMonitor } from 'node:events';
import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { safely } from '@tracefault/core/internal';
import { type Reply, type Request, fastifyServed } from '../../request/fastify-reply.ts';
import { type NodeRequest, notice, serve } from '../../request/node-http.ts';
import { pathOf, withNames } from '../../request/paths.ts';
import { FASTIFY } from '../../request/status.ts';
import { isFirstPatch, isWatching, watchState } from '../state.ts';

/** The part of a Fastify app that is used. */
export interface FastifyApp {
  version: string;
  server: EventEmitter;
  addHook(name: string, hook: unknown): void;
  findRoute?(options: { method?: string; url?: string }): { params?: object } | null;
}

/** The versions whose hooks are known. */
export const FASTIFY_MAJORS = [4, 5];

/** Each app, by its request listener, which the second server of an app on `localhost` has too. */
const apps = new WeakMap<object, FastifyApp>();

function see(request: Request, reply: Reply, error: unknown): void {
  if (isWatching('fastify')) safely(() => notice(fastifyServed(request, reply), error));
}

/** Adds our hooks to a new app. They run after the handler, and so leave its stack alone. */
export function watchFastifyApp(app: FastifyApp): void {
  if (!FASTIFY_MAJORS.includes(parseInt(app.version)) || !isFirstPatch(app)) return;
  watchState.hasFastifyApp = true;
  for (const listener of app.server.listeners('request')) apps.set(listener, app);
  app.addHook('onError', (request: Request, reply: Reply, error: unknown, done: () => void) => {
    see(request, reply, error);
    done();
  });
  // Once its headers are out, Fastify answers a stream's error by closing the connection, and tells no hook.
  app.addHook('onSend', (request: Request, reply: Reply, payload: unknown, done: () => void) => {
    if (payload instanceof Readable) payload.once(errorMonitor, (error) => see(request, reply, error));
    done();
  });
  app.addHook('onResponse', (request: Request, reply: Reply, done: () => void) => {
    if (isWatching('fastify')) safely(() => serve(fastifyServed(request, reply)));
    done();
  });
}

/** Marks a request as Fastify's before any hook has run, for what is reported while its handler is still at work. */
export function claimForFastify(request: NodeRequest, response: ServerResponse, server: EventEmitter): void {
  if (!watchState.hasFastifyApp) return;
  const app = server
    .listeners('request')
    .map((listener) => apps.get(listener))
    .find(Boolean);
  if (!app) return;
  const routeOf = (): string | undefined => {
    const found = app.findRoute?.({ method: request.method, url: request.url });
    return found ? withNames(pathOf(request.url!), found.params ?? {}) : undefined;
  };
  serve({ request, response, framework: FASTIFY, routeOf });
}
