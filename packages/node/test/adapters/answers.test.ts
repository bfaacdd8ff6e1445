import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import Boom from '@hapi/boom';
import { NotFound, Unavailable, withSpan, wrap } from '@tracefault/node';
import { onRequestError } from '@tracefault/node/next';
import { recordReports } from '@tracefault/node/testing';
import axios from 'axios';
import { HTTPException } from 'hono/http-exception';
import createError from 'http-errors';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { APPS, type Plan, type Tools, nest } from './apps.ts';

const upstream = createServer((request, response) => {
  if (request.url === '/reset') response.write('half', () => response.socket!.resetAndDestroy());
  else response.writeHead(404, { 'x-theirs': '1' }).end();
});
await once(upstream.listen(0, '127.0.0.1'), 'listening');
afterAll(() => void upstream.close());
const UPSTREAM = `http://127.0.0.1:${(upstream.address() as AddressInfo).port}`;

class Refusal extends Error {}
const refusal = (fields: object) => Object.assign(new Refusal('row 9 is locked'), fields);
const customBoom = () => {
  const error = Boom.conflict('taken');
  Object.assign(error.output.payload, { reason: 'OUT_OF_STOCK' });
  return error;
};

/** Each makes what the handler throws. */
const FAILURES: Record<string, (tools: Tools) => unknown> = {
  bug: () => new TypeError('a bug'),
  text: () => 'just text',
  missing: () => new NotFound('row 9'),
  down: () => wrap(new Unavailable('replica 7'), 'load'),
  status: () => refusal({ status: 401, headers: { 'www-authenticate': 'Bearer' } }),
  statusCode: () => refusal({ statusCode: 429, headers: { 'retry-after': '5' } }),
  statusCode5xx: () => refusal({ statusCode: 502 }),
  notAStatus: () => refusal({ status: 1 }),
  httpErrors: () => createError(403, 'not yours'),
  set: ({ setStatus }) => (setStatus(404), new Error('no such order')),
  set5xx: ({ setStatus }) => (setStatus(503), new NotFound()),
  setSuccess: ({ setStatus }) => (setStatus(201), new Error('a bug')),
  upstream: () => axios.get(UPSTREAM, { proxy: false }),
  ownAbort: () => sleep(1000, 0, { signal: AbortSignal.abort() }),
  boom: () => Boom.conflict('taken'),
  boomBody: customBoom,
  object: () => ({ statusCode: 429, reason: 'OUT_OF_STOCK' }),
  nestBody: () => new nest.HttpException({ reason: 'OUT_OF_STOCK' }, 409),
  nestCode: () => new nest.ServiceUnavailableException('later', { description: 'OUT_OF_STOCK' }),
  nestList: () => new nest.BadRequestException([{ reason: 'OUT_OF_STOCK' }]),
  nestRedirect: () => new nest.HttpException('moved', 302),
  honoBody: () => new HTTPException(409, { res: Response.json({ reason: 'OUT_OF_STOCK' }) }),
};

/** The failure leaves a `withSpan` first, which must judge it as the request does. */
const throwing: Plan['handle'] = (name, tools) =>
  withSpan('inner', async () => {
    if (name === 'ok') return 'fine';
    throw await FAILURES[name]!(tools);
  });

async function start(name: string, plan: Partial<Plan>) {
  const server = await APPS[name]!({ handle: throwing, ...plan });
  onTestFinished(() => void server.close().closeAllConnections());
  const open = (path: string, rest = '\r\n', method = 'GET') => {
    const socket = connect((server.address() as AddressInfo).port, '127.0.0.1').on('error', () => {});
    socket.write(`${method} /${path} HTTP/1.1\r\nhost: test\r\nconnection: close\r\n${rest}`);
    return socket;
  };
  /** The response as it is on the wire, without its date. */
  const raw = async (path: string) => {
    let text = '';
    await new Promise((resolve) =>
      open(path)
        .on('data', (data) => (text += data))
        .on('close', resolve),
    );
    return text.replace(/^date: .*\r\n/im, '');
  };
  return { open, raw };
}

function record() {
  const recording = recordReports();
  onTestFinished(() => recording.stop());
  /** How many reports there have been since the last call. */
  return () => {
    const { length } = recording.reports;
    recording.clear();
    return length;
  };
}

function hearConsole(log: (message: unknown) => void = () => {}) {
  const spy = vi.spyOn(console, 'error').mockImplementation(log);
  onTestFinished(() => spy.mockRestore());
}

const statusOf = (raw: string) => Number(raw.slice(9, 12));

describe.each(Object.keys(APPS))('%s', (name) => {
  const family = /^[A-Za-z]+/.exec(name)![0];
  const readsAnyStatus = ['Express', 'Fastify', 'Koa'].includes(family);

  test('the status that the error or the app gives stands, and decides whether it is reported', async () => {
    const reported = record();
    const { raw } = await start(name, { options: {} });
    const expected = {
      ...{ bug: 500, missing: 404, down: 503, httpErrors: 403, notAStatus: 500, upstream: 500, ownAbort: 500 },
      ...{ set: 404, set5xx: 503, setSuccess: 500 },
      status: readsAnyStatus ? 401 : 500,
      statusCode: family === 'Hono' ? 500 : 429,
      statusCode5xx: family === 'Hono' ? 500 : 502,
      ...(family === 'NestJS' && { nestRedirect: 302 }),
    };
    for (const [path, status] of Object.entries(expected)) {
      expect.soft([statusOf(await raw(path)), reported()], path).toEqual([status, status >= 500 ? 1 : 0]);
    }
    expect(await raw('upstream')).not.toContain('x-theirs');
    expect(await raw('set')).toContain('"title":"Not Found","status":404');
    expect((await raw('statusCode')).includes('retry-after: 5')).toBe(readsAnyStatus);
    expect((await raw('statusCode')).includes('row 9 is locked')).toBe(family === 'Fastify' || family === 'NestJS');
  });

  test('a body that the app chose reaches the client', async () => {
    record();
    const { raw } = await start(name, { options: {} });
    const own = { NestJS: ['nestBody', 'nestCode', 'nestList'], Hono: ['honoBody'], Fastify: ['object'] }[family];
    for (const path of ['boomBody', ...(own ?? [])]) {
      expect.soft(await raw(path), path).toMatch(/content-type: application\/json[^]*"OUT_OF_STOCK"/i);
    }
    expect(await raw('boom')).toMatch(/application\/problem\+json[^]*"detail":"taken"/);
  });

  test('with respond: false, the answers and the log are those of the app alone', async () => {
    const reported = record();
    let lines: string[] = [];
    const log = (message: unknown) => void lines.push(String(message).trim().split('\n')[0]!);
    hearConsole(log);
    // Hono takes the `getResponse` of NestJS's errors for its own, and answers with an empty 200.
    const failures = Object.keys(FAILURES).filter((path) => family !== 'Hono' || !path.startsWith('nest'));
    const visit = async (options?: Plan['options']) => {
      const { raw } = await start(name, { options, log });
      const seen: Record<string, { answer: string; reports: number }> = {};
      lines = [];
      for (const path of ['ok', 'no/such/route', '%E0', ...failures]) {
        const answer = await raw(path);
        await sleep(2);
        seen[path] = { answer, reports: reported() };
      }
      return { seen, lines };
    };
    const [alone, adapted] = [await visit(), await visit({ respond: false })];

    expect(alone.lines.join()).toContain('a bug');
    expect(adapted.lines).toEqual(alone.lines);
    for (const [path, { answer }] of Object.entries(alone.seen)) {
      const reports = statusOf(answer) >= 500 || path === 'upstream' ? 1 : 0;
      expect.soft(adapted.seen[path], path).toEqual({ answer, reports });
    }
  });

  test("with respond: false, the answer of the app's own handler decides whose fault an error is", async () => {
    const reported = record();
    const { raw } = await start(name, {
      options: { respond: false },
      handle: (path) => Promise.reject(path === 'bug' ? new TypeError() : new NotFound()),
      ownStatus: (error) => (error instanceof TypeError ? 422 : 500),
    });
    expect([await raw('bug'), reported()]).toEqual([expect.stringMatching(/ 422 [^]*own$/), 0]);
    expect([await raw('missing'), reported()]).toEqual([expect.stringMatching(/ 500 [^]*own$/), 1]);
  });

  const afterLeaving = (make: () => unknown) => async (tools: Tools) => {
    await once(tools.response, 'close');
    throw await make();
  };
  const endless = async function* () {
    for (;;) yield await sleep(1, 'x'.repeat(10_000));
  };
  const LEAVING: Record<string, [reports: number, (tools: Tools) => Promise<unknown>]> = {
    upload: [0, ({ request }) => request.toArray().catch(() => Promise.reject(new Error('Unexpected end of form')))],
    download: [0, ({ response }) => pipeline(Readable.from(endless()), response)],
    abort: [0, afterLeaving(() => sleep(1000, 0, { signal: AbortSignal.abort() }))],
    pipe: [0, afterLeaving(() => wrap(refusal({ code: 'EPIPE' }), 'send'))],
    bug: [1, afterLeaving(() => new TypeError('a bug'))],
  };

  test.each([true, false])('a client that leaves is no failure, but hides none (respond: %s)', async (respond) => {
    const reported = record();
    hearConsole();
    let running: Promise<unknown> | undefined;
    const handle = (path: string, tools: Tools) => (running = withSpan('inner', () => LEAVING[path]![1](tools)));
    const { open } = await start(name, { options: { respond }, handle: handle as Plan['handle'] });

    for (const leave of ['destroy', 'resetAndDestroy'] as const) {
      for (const [path, [reports]] of Object.entries(LEAVING)) {
        // Left to itself, this pair has an unhandled rejection for any error after a raw write.
        if (name === 'NestJS on Fastify' && !respond && path === 'download') continue;
        running = undefined;
        const half = 'content-type: application/octet-stream\r\ncontent-length: 100\r\n\r\nhalf';
        const socket = path === 'upload' ? open(path, half, 'POST') : open(path);
        await vi.waitFor(() => expect(running).toBeDefined(), { interval: 2 });
        socket[leave]();
        await expect(running).rejects.toThrow();
        await sleep(5);
        expect.soft(reported(), `${path}, ${leave}`).toBe(reports);
      }
    }
  });

  test("an upstream's reset, which closes the client's connection too, is reported", async () => {
    const reported = record();
    hearConsole();
    const handle: Plan['handle'] = async (_, { response }) => {
      const [source] = await once(
        get(`${UPSTREAM}/reset`).on('error', () => {}),
        'response',
      );
      await pipeline(source, response);
      return 'not reached';
    };
    await (await start(name, { options: {}, handle })).raw('proxy');
    await expect.poll(reported).toBe(1);
  });
});

test("the status that Fastify sets for a tracer is not taken for the app's", async () => {
  record();
  const tracer = () => {};
  subscribe('tracing:fastify.request.handler:error', tracer);
  onTestFinished(() => void unsubscribe('tracing:fastify.request.handler:error', tracer));
  const { raw } = await start('Fastify', { options: {} });
  expect([await raw('missing'), await raw('upstream'), await raw('set')].map(statusOf)).toEqual([404, 500, 404]);
});

test.each(['Express 5', 'Fastify', 'Hono', 'Koa', 'NestJS on Express'])('%s refuses a wrong option', async (name) => {
  await expect(start(name, { options: { respond: 'no' as never } })).rejects.toThrow('"respond" must be true or false');
  await expect(start(name, { options: { answer: false } as never })).rejects.toThrow('unknown option "answer"');
});

test("Next.js's hook leaves out an upload that the client broke off", async () => {
  const reported = record();
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  connect((server.address() as AddressInfo).port, '127.0.0.1').end(
    'PUT / HTTP/1.1\r\nhost: a\r\ncontent-length: 9\r\n\r\n',
  );
  const [request] = await once(server, 'request');
  const [aborted] = await once(request.resume(), 'error');
  const counts = [aborted, Object.assign(new Error('aborted'), { code: 'ECONNRESET' })].map((error) => {
    onRequestError(error, { path: '/', method: 'PUT' }, { routePath: '/', routeType: 'route' });
    return reported();
  });
  expect(counts).toEqual([0, 1]);
});
