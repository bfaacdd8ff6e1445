import { once } from 'node:events';
import { connect as connectHttp2 } from 'node:http2';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorHandler, requestHandler } from '@tracefault/node/express';
import { tracefault } from '@tracefault/node/fastify';
import { instrument as instrumentHono } from '@tracefault/node/hono';
import { instrument } from '@tracefault/node/nest';
import { recordReports } from '@tracefault/node/testing';
import { Hono } from 'hono';
import { bearerAuth } from 'hono/bearer-auth';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort } from '../support/system.ts';
import { libraries } from './reports.ts';

const require = await libraries({
  '@fastify/rate-limit': '11.3.0',
  '@nestjs/common': '11.2.14',
  '@nestjs/core': '11.2.14',
  '@nestjs/graphql': '13.4.5',
  '@nestjs/mercurius': '13.4.5',
  '@nestjs/microservices': '11.2.12',
  '@nestjs/platform-fastify': '11.2.8',
  '@nestjs/platform-ws': '11.2.6',
  '@nestjs/websockets': '11.2.12',
  'express-jwt': '8.5.1',
  graphql: '16.15.0',
  multer: '2.5.0',
});
require('reflect-metadata');

function record() {
  const recording = recordReports();
  onTestFinished(() => recording.stop());
  return () => recording.reports.map((report) => report.layers[0]?.message);
}

async function listen(app) {
  const server = app.use(errorHandler()).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return server.address().port;
}

test("express-jwt's refusal is a 401, and is not reported", async () => {
  const reported = record();
  const port = await listen(
    require('express')().use(require('express-jwt').expressjwt({ secret: 'x', algorithms: ['HS256'] })),
  );
  expect([(await fetch(`http://127.0.0.1:${port}`)).status, reported()]).toEqual([401, []]);
});

test('an upload to multer that its client breaks off is not reported', async () => {
  const reported = record();
  const errors: unknown[] = [];
  const app = require('express')().use(requestHandler(), require('multer')().any());
  const port = await listen(app.use((error, _request, _response, next) => (errors.push(error), next(error))));
  const head =
    'POST / HTTP/1.1\r\nhost: a\r\ncontent-type: multipart/form-data; boundary=b\r\ncontent-length: 999\r\n\r\n';
  connect(port, '127.0.0.1')
    .resume()
    .end(`${head}--b\r\ncontent-disposition: form-data; name="f"; filename="f"\r\n\r\nhalf`);
  await expect.poll(() => errors).toHaveLength(1);
  expect(reported()).toEqual([]);
});

test("@fastify/rate-limit's custom refusal keeps its status, headers and body", async () => {
  const reported = record();
  const app = require('fastify')();
  await app.register(tracefault);
  const body = { statusCode: 429, plan: 'free' };
  await app.register(require('@fastify/rate-limit'), { max: 0, errorResponseBuilder: () => body });
  const response = await app.get('/', () => 'fine').inject('/');
  expect([response.statusCode, response.headers['retry-after'], response.json(), reported()]).toEqual([
    429,
    '60',
    body,
    [],
  ]);
});

test("Hono's bearerAuth keeps the body that it was given", async () => {
  const app = instrumentHono(new Hono()).use(
    bearerAuth({ token: 'x', noAuthenticationHeaderMessage: { login: '/in' } }),
  );
  const response = await app.request('/');
  expect([response.status, await response.json()]).toEqual([401, { login: '/in' }]);
});

test("over HTTP/2, an abort is the server's failure only while the client waits", async () => {
  const reported = record();
  const app = require('fastify')({ http2: true });
  await app.register(tracefault);
  const failed: string[] = [];
  app.get('/:who', async ({ params }, reply) => {
    if (params.who === 'client') await Promise.all([once(reply.raw, 'close'), cancel()]);
    failed.push(params.who);
    throw new DOMException(params.who, 'AbortError');
  });
  const session = connectHttp2(await app.listen({ port: 0, host: '127.0.0.1' }));
  onTestFinished(() => (session.destroy(), app.close()));
  const leaving = session.request({ ':path': '/client' });
  const cancel = () => leaving.close(8);
  await expect.poll(() => failed).toEqual(['client']);
  const [headers] = await once(session.request({ ':path': '/server' }).resume(), 'response');
  expect([headers[':status'], reported()]).toEqual([500, ['server']]);
});

describe.each([{}, { respond: false }])('NestJS with %o answers and logs as without the adapter', (options) => {
  const { Controller, Module, NotFoundException } = require('@nestjs/common');
  const { NestFactory } = require('@nestjs/core');
  const { FastifyAdapter } = require('@nestjs/platform-fastify');

  /** A class with one decorated method for each error, which throws it. */
  function throwing(errors: Record<string, Error>, decorator: (name: string) => MethodDecorator, mark: ClassDecorator) {
    class Handlers {}
    for (const [name, error] of Object.entries(errors)) {
      Handlers.prototype[name] = () => Promise.reject(error);
      Reflect.defineMetadata('design:paramtypes', [], Handlers.prototype, name);
      decorator(name)(Handlers.prototype, name, Object.getOwnPropertyDescriptor(Handlers.prototype, name)!);
    }
    mark(Handlers);
    return Handlers;
  }

  /** Runs an app without and with the adapter, and returns the answers, which must be the same. */
  async function compare(metadata: () => object, run: (module, settings, adapt) => Promise<unknown>) {
    const outcomes = [];
    for (const adapt of [(app) => app, (app) => instrument(app, options)]) {
      class App {}
      Module(metadata())(App);
      const lines: string[] = [];
      const logger = { log() {}, warn() {}, error: (message) => lines.push(String(message)) };
      const closing = (app) => (onTestFinished(() => app.close()), adapt(app));
      outcomes.push({ answers: await run(App, { logger, abortOnError: false }, closing), lines });
    }
    expect(outcomes[1]).toEqual(outcomes[0]);
    expect(outcomes[0]!.lines.join()).toContain('a bug');
    return outcomes[0]!.answers;
  }

  test.each(['hybrid', 'microservice'])('in a %s app', async (shape) => {
    const reported = record();
    const { ClientProxyFactory, MessagePattern, RpcException, Transport } = require('@nestjs/microservices');
    const errors = { bug: new Error('a bug'), missing: new RpcException({ code: 5, message: 'no such user' }) };
    const metadata = () => ({ controllers: [throwing(errors, MessagePattern, Controller())] });
    const answers = await compare(metadata, async (App, settings, adapt) => {
      const tcp = { transport: Transport.TCP, options: { host: '127.0.0.1', port: await freePort() } };
      if (shape === 'hybrid') {
        const app = adapt(await NestFactory.create(App, new FastifyAdapter(), settings));
        app.connectMicroservice(tcp, { inheritAppConfig: true });
        await app.startAllMicroservices();
      } else await adapt(await NestFactory.createMicroservice(App, { ...tcp, ...settings })).listen();
      const caller = ClientProxyFactory.create(tcp);
      onTestFinished(() => caller.close());
      const ask = (name) => new Promise((error) => caller.send(name, {}).subscribe({ error }));
      return Promise.race([Promise.all(Object.keys(errors).map(ask)), sleep(5000, 'no answer', { ref: false })]);
    });
    expect(answers).toMatchObject([{ message: 'Internal server error' }, { code: 5 }]);
    expect(reported()).toEqual(['a bug']);
  });

  test('in a GraphQL resolver', async () => {
    const reported = record();
    const { GraphQLModule, Query, Resolver } = require('@nestjs/graphql');
    const errors = { bug: new Error('a bug'), missing: new NotFoundException('no such user') };
    const typeDefs = 'type Query { bug: String, missing: String }';
    const metadata = () => ({
      imports: [GraphQLModule.forRoot({ driver: require('@nestjs/mercurius').MercuriusDriver, typeDefs })],
      providers: [throwing(errors, Query, Resolver())],
    });
    const answer = await compare(metadata, async (App, settings, adapt) => {
      const app = await adapt(await NestFactory.create(App, new FastifyAdapter(), settings)).init();
      return (await app.inject({ method: 'POST', url: '/graphql', payload: { query: '{ bug missing }' } })).json();
    });
    expect(answer).toMatchObject({ errors: [{ message: 'a bug' }, { message: 'no such user' }] });
    expect(reported()).toEqual(['a bug']);
  });

  test('in a WebSocket gateway', async () => {
    const reported = record();
    const { SubscribeMessage, WebSocketGateway } = require('@nestjs/websockets');
    const metadata = () => ({
      providers: [throwing({ bug: new Error('a bug') }, SubscribeMessage, WebSocketGateway())],
    });
    await compare(metadata, async (App, settings, adapt) => {
      const app = adapt(await NestFactory.create(App, new FastifyAdapter(), settings));
      await app.useWebSocketAdapter(new (require('@nestjs/platform-ws').WsAdapter)(app)).listen(0, '127.0.0.1');
      const socket = new (require('ws'))(await app.getUrl());
      const messages: string[] = [];
      await once(
        socket.on('message', (data) => messages.push(String(data))),
        'open',
      );
      socket.send(JSON.stringify({ event: 'bug' }));
      await sleep(200);
      socket.terminate();
      return messages;
    });
    // NestJS applies no global filter to a gateway.
    expect(reported()).toEqual([]);
  });
});
