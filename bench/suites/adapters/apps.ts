import { once } from 'node:events';
import type { Server } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';

// The HTTP instrumentation patches `node:http` when that is required, which has to come before any framework.
createRequire(import.meta.url)('node:http');

const HOST = '127.0.0.1';
const USER = { id: '42', name: 'Ada' };

async function portOf(server: Server): Promise<number> {
  // Connections wait while the other apps have their turns.
  server.keepAliveTimeout = 0;
  if (!server.listening) await once(server, 'listening');
  return (server.address() as AddressInfo).port;
}

/** The same small app in each framework, with or without its adapter. Each resolves to its port. */
export const APPS = {
  async express(adapted: boolean): Promise<number> {
    const { errorHandler, requestHandler } = await import('@tracefault/node/express');
    const app = (await import('express')).default();
    if (adapted) app.use(requestHandler());
    app.get('/users/:id', (_, response) => void response.json(USER));
    if (adapted) app.use(errorHandler());
    return portOf(app.listen(0, HOST));
  },

  async fastify(adapted: boolean): Promise<number> {
    const app = (await import('fastify')).default();
    if (adapted) await app.register((await import('@tracefault/node/fastify')).tracefault);
    await app.get('/users/:id', () => USER).listen({ port: 0, host: HOST });
    return portOf(app.server);
  },

  async hono(adapted: boolean): Promise<number> {
    const app = new (await import('hono')).Hono();
    if (adapted) (await import('@tracefault/node/hono')).instrument(app);
    app.get('/users/:id', (c) => c.json(USER));
    return portOf((await import('@hono/node-server')).serve({ fetch: app.fetch, port: 0, hostname: HOST }) as Server);
  },
} as const;

/** A framework's name. */
export type Framework = keyof typeof APPS;
