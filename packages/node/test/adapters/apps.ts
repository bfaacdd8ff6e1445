import { once } from 'node:events';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { serve } from '@hono/node-server';
import { errorHandler, requestHandler } from '@tracefault/node/express';
import { tracefault } from '@tracefault/node/fastify';
import { instrument as instrumentHono } from '@tracefault/node/hono';
import { instrument as instrumentKoa } from '@tracefault/node/koa';
import { instrument as instrumentNest } from '@tracefault/node/nest';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';

export const require = createRequire(import.meta.url);
require('reflect-metadata');
export const nest = require('@nestjs/common');

/** What a handler can do, in any framework. */
export interface Tools {
  request: IncomingMessage;
  response: ServerResponse;
  setStatus(status: number): unknown;
}

/** An app whose `/:name` runs `handle`. Without `options` it has no adapter. */
export interface Plan {
  handle(name: string, tools: Tools): Promise<string>;
  options?: { respond?: boolean };
  /** Hears the framework's own log, unless that goes to the console. */
  log?(message: unknown): void;
  /** Gives the app an error handler of its own, which answers with this status. */
  ownStatus?(error: unknown): number;
}

const listening = async (server: Server) => (await once(server, 'listening'), server);

const express =
  (name: string) =>
  ({ handle, options, ownStatus }: Plan) => {
    const app = require(name)().set('env', 'production');
    if (options) app.use(requestHandler());
    app.all('/:name', (request, response, next) => {
      const setStatus = (status) => response.status(status);
      handle(request.params.name, { request, response, setStatus }).then((text) => response.send(text), next);
    });
    if (options) app.use(errorHandler(options));
    if (ownStatus)
      app.use((error, _, response, next) => (error ? response.status(ownStatus(error)).send('own') : next()));
    return listening(app.listen(0, '127.0.0.1'));
  };

const nestOn =
  (platform: 'Express' | 'Fastify') =>
  async ({ handle, options, log, ownStatus }: Plan) => {
    class Routes {
      run(request, reply) {
        const setStatus = (status) => reply.status(status);
        return handle(request.params.name, {
          request: request.raw ?? request,
          response: reply.raw ?? reply,
          setStatus,
        });
      }
    }
    nest.Req()(Routes.prototype, 'run', 0);
    nest.Res({ passthrough: true })(Routes.prototype, 'run', 1);
    nest.All(':name')(Routes.prototype, 'run', Object.getOwnPropertyDescriptor(Routes.prototype, 'run'));
    nest.Controller()(Routes);
    class App {}
    nest.Module({ controllers: [Routes] })(App);
    const adapter = new (require(`@nestjs/platform-${platform.toLowerCase()}`)[`${platform}Adapter`])();
    const logger = { log() {}, warn() {}, error: (message) => log?.(message) };
    const app = await require('@nestjs/core').NestFactory.create(App, adapter, { logger, abortOnError: false });
    if (platform === 'Fastify') adapter.getInstance().addContentTypeParser('*', (_, __, done) => done(null));
    if (options) instrumentNest(app, options);
    const answer = (error, host) => void host.getArgByIndex(1).status(ownStatus!(error)).send('own');
    if (ownStatus) app.useGlobalFilters({ catch: answer });
    return app.listen(0, '127.0.0.1');
  };

/** The same app in each framework, in this process. */
export const APPS: Record<string, (plan: Plan) => Promise<Server>> = {
  'Express 5': express('express'),
  'Express 4': express('express4'),
  'NestJS on Express': nestOn('Express'),
  'NestJS on Fastify': nestOn('Fastify'),
  async Fastify({ handle, options, log, ownStatus }) {
    const write = (line: string) => line.includes('"err":') && log?.(JSON.parse(line).msg);
    const app = Fastify({ logger: { stream: { write } } });
    if (options) await app.register(tracefault, options);
    app.addContentTypeParser('*', (_, __, done) => done(null));
    if (ownStatus) app.setErrorHandler((error, _, reply) => reply.code(ownStatus(error)).send('own'));
    app.all<{ Params: { name: string } }>('/:name', ({ params, raw }, reply) =>
      handle(params.name, { request: raw, response: reply.raw, setStatus: (status) => reply.code(status) }),
    );
    await app.listen({ port: 0, host: '127.0.0.1' });
    return app.server;
  },
  Koa({ handle, options, ownStatus }) {
    const app = new Koa();
    if (options) instrumentKoa(app, options);
    if (ownStatus) {
      app.use((ctx, next) => next().catch((error) => Object.assign(ctx, { status: ownStatus(error), body: 'own' })));
    }
    app.use(async (ctx) => {
      const setStatus = (status) => (ctx.status = status);
      ctx.body = await handle(ctx.path.slice(1), { request: ctx.req, response: ctx.res, setStatus });
    });
    return listening(app.listen(0, '127.0.0.1'));
  },
  Hono({ handle, options, ownStatus }) {
    const app = new Hono<{ Bindings: { incoming: IncomingMessage; outgoing: ServerResponse } }>();
    if (options) instrumentHono(app, options);
    if (ownStatus) app.onError((error, c) => c.text('own', ownStatus(error) as 500));
    app.all('/:name', async (c) => {
      const { incoming: request, outgoing: response } = c.env;
      return c.text(
        await handle(c.req.param('name'), { request, response, setStatus: (status) => c.status(status as 500) }),
      );
    });
    return listening(serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' }) as Server);
  },
};
