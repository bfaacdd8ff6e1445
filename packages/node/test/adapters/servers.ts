/** What every server under test shares. `/shops/:shop/do/:what` runs one of the `actions`. */
export const SHARED = `
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { NotFound, Unavailable, breadcrumb, flush, init, setContext, withSpan, wrap } from '@tracefault/node';
export const require = createRequire(import.meta.url);
const instrumentations = [];
if (process.env.INSTRUMENT) instrumentations.push(new (require('@opentelemetry/instrumentation-http').HttpInstrumentation)());
init({ service: 'test', instrumentations, rateLimit: false, ...(process.env.REPORT_ALL && { shouldReport: () => true }) });
require('node:http');

class DbDown extends Unavailable.extend('db.down', { message: 'replica 7 is down' }) {}
class NoUser extends NotFound.extend('user.not_found', { message: 'row 9 is missing', publicMessage: 'No such user' }) {}
export const actions = {
  ok: () => withSpan('inner', async () => 'fine'),
  down: () => withSpan('inner', async () => { throw new DbDown(); }).catch((error) => { throw wrap(error, 'load user'); }),
  missing: () => withSpan('inner', async () => { throw new NoUser(); }),
  text: () => Promise.reject('just text'),
  upstream: async () => { throw Object.assign(new (class ResponseError extends Error {})('theirs'), { statusCode: 500, headers: { 'x-theirs': '1' } }); },
  async own(id) {
    setContext({ id });
    breadcrumb(id);
    await sleep(Math.random() * 20);
    throw new Error('failed ' + id);
  },
  flush: async () => (await sleep(50), String(await flush(20000))),
};
export const announce = (port) => console.log('port', port);
`;

const express = (name: string, first: boolean) => `
import { actions, announce, require } from './shared.js';
import { errorHandler, requestHandler } from '@tracefault/node/express';
const express = require('${name}');
const app = express();
${first ? 'app.use(requestHandler());' : ''}
app.use(express.json());
app.use('/shops/:shop', express.Router().post('/do/:what', (req, res, next) => {
  res.set('content-disposition', 'attachment').set('x-kept', 'yes');
  actions[req.params.what](req.body.id).then((text) => res.send(text), next);
}));
app.post('/refuse', () => { throw require('http-errors')(401, 'Sign in first', { headers: { 'www-authenticate': 'Basic' } }); });
app.post('/started', (req, res, next) => res.write('half', () => next(new Error('too late'))));
app.use('/admin', express().post('/jobs/:id', () => { throw new Error('in a mounted app'); }));
app.use(errorHandler());
const server = app.listen(0, '127.0.0.1', () => announce(server.address().port));
`;

const nest = (platform: 'Express' | 'Fastify') => `
import { actions, announce, require } from './shared.js';
import { instrument } from '@tracefault/node/nest';
require('reflect-metadata');
const { Body, Catch, Controller, HttpCode, Module, Param, Post, Res, UnauthorizedException } = require('@nestjs/common');
const { APP_FILTER, NestFactory } = require('@nestjs/core');
class Routes {
  run(what, body, res) {
    res.header('content-disposition', 'attachment').header('x-kept', 'yes');
    return actions[what](body.id);
  }
  refuse(res) { res.header('www-authenticate', 'Basic'); throw new UnauthorizedException('Sign in first'); }
  async started(res) { await new Promise((done) => (res.raw ?? res).write('half', done)); throw new Error('too late'); }
  filtered() { throw new RangeError(); }
}
const route = (name, path, ...parameters) => {
  parameters.forEach((decorate, index) => decorate(Routes.prototype, name, index));
  for (const decorate of [Post(path), HttpCode(200)]) decorate(Routes.prototype, name, Object.getOwnPropertyDescriptor(Routes.prototype, name));
};
route('run', 'shops/:shop/do/:what', Param('what'), Body(), Res({ passthrough: true }));
route('refuse', 'refuse', Res({ passthrough: true }));
route('started', 'started', Res());
route('filtered', 'filtered');
Controller()(Routes);
class OwnFilter { catch(error, host) { host.switchToHttp().getResponse().status(418).send('mine'); } }
Catch(RangeError)(OwnFilter);
class App {}
Module({ controllers: [Routes], providers: [{ provide: APP_FILTER, useClass: OwnFilter }] })(App);
const { ${platform}Adapter } = require('@nestjs/platform-${platform.toLowerCase()}');
const app = instrument(await NestFactory.create(App, new ${platform}Adapter(), { logger: false }));
announce((await app.listen(0, '127.0.0.1')).address().port);
`;

/** The same app in each framework. */
export const SERVERS = {
  'Express 5': express('express', true),
  'Express 4': express('express4', true),
  'Express with errorHandler alone': express('express', false),
  'NestJS on Express': nest('Express'),
  'NestJS on Fastify': nest('Fastify'),
  Fastify: `
import { actions, announce, require } from './shared.js';
import tracefault from '@tracefault/node/fastify';
const app = require('fastify')();
await app.register(tracefault);
const schema = { response: { '5xx': { type: 'object', properties: {} } } };
app.register(async (shop) => shop.post('/do/:what', { schema }, (request, reply) => {
  reply.header('content-disposition', 'attachment').header('x-kept', 'yes');
  return actions[request.params.what](request.body.id);
}), { prefix: '/shops/:shop' });
app.post('/refuse', () => { throw Object.assign(new Error('Sign in first'), { statusCode: 401, headers: { 'www-authenticate': 'Basic' } }); });
app.post('/started', async (request, reply) => { await new Promise((done) => reply.raw.write('half', done)); throw new Error('too late'); });
app.post('/filtered', { errorHandler: (error, request, reply) => reply.code(418).send('mine') }, () => { throw new RangeError(); });
await app.listen({ port: 0, host: '127.0.0.1' });
announce(app.server.address().port);
`,
  Koa: `
import { json } from 'node:stream/consumers';
import { actions, announce, require } from './shared.js';
import { instrument } from '@tracefault/node/koa';
const router = new (require('@koa/router').Router)();
router.post('/shops/:shop/do/:what', async (ctx) => {
  ctx.set({ 'content-disposition': 'attachment', 'x-kept': 'yes' });
  const { id } = await json(ctx.req).catch(() => ctx.throw(400));
  ctx.body = await actions[ctx.params.what](id);
});
router.post('/refuse', (ctx) => ctx.throw(401, 'Sign in first', { headers: { 'www-authenticate': 'Basic' } }));
router.post('/started', async (ctx) => {
  ctx.status = 200;
  await new Promise((resolve) => ctx.res.write('half', resolve));
  throw new Error('too late');
});
router.post('/filtered', () => { throw new RangeError(); });
const filter = (ctx, next) => next().catch((error) => {
  if (!(error instanceof RangeError)) throw error;
  Object.assign(ctx, { status: 418, body: 'mine' });
});
const server = instrument(new (require('koa'))().use(filter).use(router.routes())).listen(0, '127.0.0.1', () => announce(server.address().port));
`,
  Hono: `
import { actions, announce } from './shared.js';
import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { instrument } from '@tracefault/node/hono';
const app = instrument(new Hono());
app.route('/shops/:shop', new Hono().post('/do/:what', async (c) => {
  c.header('content-disposition', 'attachment');
  c.header('x-kept', 'yes');
  return c.text(await actions[c.req.param('what')]((await c.req.json()).id));
}));
app.post('/refuse', () => {
  throw new HTTPException(401, { message: 'Sign in first', res: new Response('no', { headers: { 'www-authenticate': 'Basic' } }) });
});
app.route('/filtered', new Hono().post('/', () => { throw new RangeError(); }).onError((error, c) => c.text('mine', 418)));
serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' }, ({ port }) => announce(port));
`,
};
