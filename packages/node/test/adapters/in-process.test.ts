import { NotFound, setContext, withSpan } from '@tracefault/node';
import { errorHandler, requestHandler } from '@tracefault/node/express';
import { tracefault } from '@tracefault/node/fastify';
import { instrument as instrumentGrpc } from '@tracefault/node/grpc';
import { instrument } from '@tracefault/node/hono';
import { instrument as instrumentNest } from '@tracefault/node/nest';
import { recordReports } from '@tracefault/node/testing';
import { build } from 'esbuild';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../../../e2e/support/processes.ts';

async function handle(id: string): Promise<never> {
  setContext({ id });
  await withSpan('inner', () => Promise.reject(id === 'missing' ? new NotFound() : new Error('broken')));
  throw new Error('not reached');
}

const CALLERS = {
  async "Fastify's inject"() {
    const app = Fastify();
    await app.register(tracefault);
    app.get<{ Params: { id: string } }>('/:id', (request) => handle(request.params.id));
    return async (path: string) => (await app.inject(path)).statusCode;
  },
  async "Hono's request"() {
    const app = instrument(new Hono()).get('/:id', (c) => handle(c.req.param('id')));
    return async (path: string) => (await app.request(path)).status;
  },
};

test.each(Object.entries(CALLERS))('%s keeps requests apart, without a socket or init', async (_, create) => {
  const recording = recordReports();
  onTestFinished(() => recording.stop());
  const get = await create();
  expect(await Promise.all(['/a', '/missing', '/b'].map(get))).toEqual([500, 404, 500]);
  expect(recording.reports.map((report) => report.context?.id).sort()).toEqual(['a', 'b']);
});

test('a redirect that is thrown in Hono is no failure, and keeps its cookies', async () => {
  const recording = recordReports();
  onTestFinished(() => recording.stop());
  const app = instrument(new Hono()).get('/', (c) => {
    c.header('set-cookie', 'next=1');
    throw new HTTPException(302, { res: new Response(null, { headers: { location: '/login' } }) });
  });
  const { status, headers } = await app.request('/');
  expect([status, headers.get('location'), headers.get('set-cookie')]).toEqual([302, '/login', 'next=1']);
  expect(recording.reports).toEqual([]);
});

test.each([false, true])("Hono's own onError answers, and may throw (other middleware: %s)", async (hasMiddleware) => {
  const recording = recordReports();
  onTestFinished(() => recording.stop());
  const app = instrument(new Hono());
  if (hasMiddleware) app.use((_, next) => next());
  app.get('/:id', (c) => {
    throw new Error(c.req.param('id'));
  });
  app.onError((error, c) => (error.message === 'mine' ? c.text('mine', 418) : Promise.reject(error)));
  const copy = app.basePath('/api').onError((_, c) => c.text('the copy', 409));

  const responses = [await app.request('/mine'), await app.request('/thrown'), await copy.request('/mine')];
  expect(responses.map(({ status }) => status)).toEqual([418, 500, 409]);
  expect(responses[1]?.headers.get('content-type')).toBe('application/problem+json');
  expect(recording.reports).toHaveLength(3);
});

test("the Hono adapter is ordinary middleware, and leaves the app's router and methods alone", async () => {
  const app = new Hono();
  const { router, basePath } = app;
  instrument(app).get('/', (c) => c.text('fine'));
  expect(app.router).toBe(router);
  expect(app.basePath).toBe(basePath);
  expect(await (await app.request('/')).text()).toBe('fine');
});

test('a lone Hono handler that returns nothing is "not found", as without the adapter', async () => {
  const apps = [new Hono(), instrument(new Hono(), { respond: false })].map((app) =>
    app.get('/', () => undefined as never),
  );
  expect(await Promise.all(apps.map(async (app) => (await app.request('/')).status))).toEqual([404, 404]);
});

test("with respond: false, Fastify's inject is reported too", async () => {
  const recording = recordReports();
  onTestFinished(() => recording.stop());
  const app = Fastify();
  await app.register(tracefault, { respond: false });
  await app.get('/', () => Promise.reject(new Error('broken'))).inject('/');
  expect(recording.reports).toHaveLength(1);
});

test.each<[(wrong: never) => unknown, unknown, string]>([
  [(wrong) => Reflect.apply(errorHandler, null, [wrong, {}, () => {}]), {}, 'app.use(errorHandler())'],
  [requestHandler, {}, 'app.use(requestHandler())'],
  [instrument, undefined, 'expected a Hono app'],
  [instrumentNest, Promise.resolve(), 'is an await missing?'],
  [(wrong) => instrumentGrpc({}, wrong), { respond: 0 }, '"respond" must be true or false'],
  [instrumentGrpc, () => {}, 'the object that holds the handlers'],
])('a wrong set-up names the remedy (%#)', (setUp, wrong, remedy) => {
  expect(() => setUp(wrong as never)).toThrow(remedy);
});

test('/next needs nothing of Node, as the edge runtime demands', async () => {
  const stdin = { contents: "export * from '@tracefault/node/next';", resolveDir: ROOT };
  const { outputFiles } = await build({ stdin, bundle: true, write: false, format: 'esm', platform: 'browser' });
  expect(outputFiles[0]?.text).toContain('onRequestError');
});
