import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { connect as connectHttp2 } from 'node:http2';
import { connect } from 'node:net';
import { join } from 'node:path';
import { type TestContext, describe, expect, test, vi } from 'vitest';
import { crumbs, names, serveAll, setUp } from './watched-app.ts';
import { CALLER_SPAN, PATIENT_REGISTER, ask, traceOf } from './watched-server.ts';

describe.concurrent('where no framework tells of an error', () => {
  test('a logged error counts only if its request ends in a 5xx, and a bare 500 is reported by its route', async (context) => {
    const { collector } = await serveAll(
      context,
      `import { capture, wrap } from '@tracefault/node';
      serve((request, response) => {
        const [, how, status] = request.url.split(/[/?]/);
        const error = new Error(how + ' ' + status);
        if (how === 'captured') capture(wrap(error, 'outer'));
        if (how !== 'silent') console.warn('failed', { error });
        response.writeHead(Number(status)).end();
      });`,
      [
        '/logged/200',
        '/logged/400',
        '/logged/503',
        '/captured/500',
        '/silent/503',
        '/silent/500?token=planted',
        '/silent/500/42',
        '/silent/500/43',
      ],
    );
    const unexplained = (route: string) => `GET ${route} answered 500, and no error was seen`;
    expect(collector.logs.map(({ body, traceId }) => [body, traceId])).toEqual([
      ['logged 503', traceOf(2)],
      ['outer: captured 500', traceOf(3)],
      [unexplained('/silent/:id'), traceOf(5)],
      [unexplained('/silent/:id/:id'), traceOf(6)],
      [unexplained('/silent/:id/:id'), traceOf(7)],
    ]);
    expect(new Set(collector.logs.slice(2).map(({ report }) => report.fingerprint)).size).toBe(2);
    expect(JSON.stringify([collector.logs, collector.spans])).not.toContain('planted');
  });

  test('a request whose client gives up after 25 s is reported, by its logged error or its route, unless it is a long poll', async (context) => {
    // A clock that the app can put forward, and that passes for the engine's.
    const clock = `data:text/javascript,const { now } = Date; globalThis.ahead = 0;
      Date.now = Object.assign(() => now() + ahead, { toString: () => String(now) });`;
    const app = await setUp(
      context,
      `const { createRequire } = await import('node:module');
      serve((request, response) => {
        const [, how, seconds] = request.url.split('/');
        if (how === 'logged') console.error(new Error('forgotten after ' + seconds));
        if (how === 'begun') response.flushHeaders();
        if (how === 'listening') request.on('close', () => {});
        if (how === 'onSocket') request.socket.once('close', () => {});
        if (how === 'timed') setTimeout(() => response.end(), 90_000);
        if (how === 'signalled') globalThis.kept = AbortSignal.timeout(90_000);
        if (how === 'limited') response.setTimeout(90_000, () => response.end());
        if (how === 'looking') (async () => { while (!response.destroyed) await sleep(5); })();
        // A pool's timer for an idle connection is not the handler's.
        if (how === 'silent') createRequire(import.meta.url)('./node_modules/pool.js').release();
        ahead += seconds * 1000;
        tell('waiting');
        // As a logger would, whose listener says nothing of the handler.
        createRequire(import.meta.url)('on-finished')(response, () => setImmediate(tell, 'closed'));
      });`,
      {},
      ['--import', clock, ...PATIENT_REGISTER],
    );
    mkdirSync(join(app.dir, 'node_modules'));
    app.write({ 'node_modules/pool.js': `exports.release = () => setTimeout(() => 'idle', 90_000);` });
    const server = await app.start();
    const requests = [
      'GET /silent/5 HTTP/1.1',
      'GET /logged/5 HTTP/1.1',
      'GET /begun/60 HTTP/1.1',
      'GET /events/60 HTTP/1.1\r\nAccept: text/event-stream',
      'GET /socket/60 HTTP/1.1\r\nUpgrade: websocket',
      'POST /upload/60 HTTP/1.1\r\nContent-Length: 10',
      'GET /listening/60 HTTP/1.1',
      'GET /onSocket/60 HTTP/1.1',
      'GET /timed/60 HTTP/1.1',
      'GET /signalled/60 HTTP/1.1',
      'GET /limited/60 HTTP/1.1',
      'GET /looking/60 HTTP/1.1',
      'GET /silent/30 HTTP/1.1',
      'GET /silent/60 HTTP/1.1',
      'GET /logged/30 HTTP/1.1',
    ];
    for (const [index, head] of requests.entries()) {
      const told = (word) => vi.waitFor(() => expect(server.output.stdout.split(word)).toHaveLength(index + 2), 20_000);
      const socket = connect(server.port, '127.0.0.1').resume();
      socket.write(`${head}\r\nHost: app\r\n\r\n`);
      await told('waiting');
      socket.destroy();
      await told('closed');
    }
    await server.stop();
    const { logs } = app.collector;
    expect(logs.map(({ body, severityNumber }) => [body, severityNumber])).toEqual([
      ['GET /silent/:id was never answered', 13],
      ['GET /silent/:id was never answered', 13],
      ['forgotten after 30', 17],
    ]);
    expect(logs[0].report.fingerprint).toBe(logs[1].report.fingerprint);
    expect(logs[1].report.layers[0].context.waitedMs).toBeGreaterThanOrEqual(60_000);
    expect(app.collector.spans.map(({ traceId }) => traceId)).toContain(logs[0].traceId);
  });

  test('with loggedErrors, an error that goes to console.error is reported once, whatever the answer', async (context) => {
    const { collector } = await serveAll(
      context,
      `console.error('at the start:', new Error('no cache'));
      serve((request, response) => {
        const [, level, status] = request.url.split('/');
        console[level]({ error: new Error(level + ' ' + status) });
        console.error('only words');
        response.writeHead(Number(status)).end();
      });`,
      ['/error/200', '/error/400', '/error/500', '/warn/200'],
      { TRACEFAULT_AUTO: 'loggedErrors=true' },
    );
    expect(collector.logs.map(({ body }) => body)).toEqual(['no cache', 'error 200', 'error 400', 'error 500']);
    expect(collector.logs[1].traceId).toBe(traceOf(0));
  });

  test('a failure is not lost when the app exits right after its answer', async (context) => {
    const app = await setUp(
      context,
      `serve((_, response) => { console.error(new Error('last')); response.writeHead(500).end(); process.exit(3); });`,
    );
    const server = await app.start();
    await server.ask('/', { sampled: false }).catch(() => {});
    expect((await server.ended).status).toBe(3);
    expect(app.collector).toMatchObject({ logs: [{ body: 'last' }], spans: [{ traceId: traceOf(0) }] });
  });

  test("a request of HTTP/2's compatibility API is watched too", async (context) => {
    const app = await setUp(
      context,
      `listen((await import('node:http2')).createServer((_, response) => { console.error(new Error('h2')); response.writeHead(500).end(); }));`,
    );
    const server = await app.start();
    const session = connectHttp2(`http://127.0.0.1:${server.port}`);
    await once(
      session
        .request({ ':path': '/a', traceparent: `00-${traceOf(0)}-${CALLER_SPAN}-00` })
        .end()
        .resume(),
      'close',
    );
    session.close();
    await expect.poll(() => app.collector.spans, { timeout: 30_000 }).toMatchObject([{ parentSpanId: CALLER_SPAN }]);
    await server.stop();
    expect(app.collector.logs).toMatchObject([{ body: 'h2', traceId: traceOf(0) }]);
  });
});

describe.concurrent('a failure is seen', () => {
  const BROKEN = `const { Readable, pipeline } = await import('node:stream');
    const broken = () => Readable.from((async function* () { yield 'half'; await sleep(5); throw new Error('broken off'); })());`;

  test.for([
    ['node:http', `serve((_, response) => pipeline(broken(), response, () => {}));`],
    [
      'Fastify',
      `const app = (await import('fastify')).default().get('/', broken); await app.ready(); listen(app.server);`,
    ],
    [
      'Hono',
      `const app = new (await import('hono')).Hono().get('/', (c) => c.body(Readable.toWeb(broken().map((text) => Buffer.from(text)))));
      const server = (await import('@hono/node-server')).serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' }, ({ port }) => process.stdout.write('port ' + port + '\\n'));`,
    ],
  ])('when %s breaks off an answer that has begun', async ([, program], context) => {
    const app = await setUp(context, BROKEN + program);
    const server = await app.start();
    await server.ask('/', { sampled: false }).catch(() => {});
    await expect.poll(() => app.collector.spans, { timeout: 30_000 }).toHaveLength(1);
    await server.stop();
    expect(app.collector.logs).toMatchObject([{ body: 'broken off', traceId: traceOf(0) }]);
  });

  test("in work that outlives its request, although the same error inside it is the client's", async (context) => {
    const app = await setUp(
      context,
      `import express from 'express'; import { NotFound, withSpan } from '@tracefault/node';
      const look = (when) => withSpan('look', async () => { throw new NotFound(when); }).catch(() => {});
      serve(express().get('/', async (_, response) => {
        await look('inside');
        response.on('close', () => setImmediate(look, 'afterwards')).sendStatus(404);
      }));`,
    );
    await (await app.start()).ask('/');
    await expect.poll(app.collector.messages, { timeout: 30_000 }).toEqual(['afterwards']);
  });

  test('after its client has left, unless it follows from that', async (context) => {
    const app = await setUp(
      context,
      `serve((request, response) => {
        response.on('close', () => setImmediate(() => {
          console.error(request.url === '/slow' ? new Error('query timed out') : new DOMException('gone', 'AbortError'));
          response.writeHead(500).end();
        }));
        response.writeEarlyHints({ link: '</a>; rel=preload' });
      });`,
    );
    const server = await app.start();
    for (const path of ['/aborted', '/slow']) {
      const request = get({ host: '127.0.0.1', port: server.port, path }).on('error', () => {});
      await once(request, 'information');
      request.destroy();
    }
    await expect.poll(app.collector.messages, { timeout: 30_000 }).toEqual(['query timed out']);
  });

  test("in Express's handlers, but not in what they only pass along", async (context) => {
    const { collector } = await serveAll(
      context,
      `import express from 'express';
      const app = express().set('env', 'test');
      app.use('/invite/:token', express().get('/accept/*rest', () => { throw new Error('mounted'); }));
      app.use('/by-:name', express.Router().get('/posts', () => { throw new Error('routed'); }));
      app.get('/body', (_req, _res, next) => next({ user: 'ada' }));
      app.get('/warned', (_, res) => { console.error(new Error('cause')); console.warn(new Error('aside')); res.sendStatus(500); });
      app.get('/:how', (req) => { throw new Error(req.params.how); });
      app.use((error, req, res, next) => {
        if (error.message === 'buggy') return req.missing.field;
        if (error.message === 'masked') return next(new Error('Internal Server Error'));
        return error instanceof Error ? next(error) : res.json(error);
      });
      serve(app);`,
      ['/invite/planted/accept/a', '/by-ada@example.test/posts', '/body', '/warned', '/masked', '/buggy'],
    );
    expect(collector.logs.map(({ body, report }) => [body, report.context!['http.route']])).toEqual([
      ['mounted', '/invite/:token/accept/*rest'],
      ['routed', '/:id/posts'],
      ['cause', '/warned'],
      ['masked', '/:how'],
      [expect.stringContaining("reading 'field'"), '/:how'],
      ['buggy', '/:how'],
    ]);
    expect(JSON.stringify(collector.spans)).not.toContain('planted');
  });

  test("once, where an HTTP client's error hides the one that an instrumentation has recorded, and not if it recovers", async (context) => {
    const { collector } = await serveAll(
      context,
      `${HTTP_INSTRUMENTATION} (await import('@tracefault/node')).init({ deadlineMs: 20000, instrumentations });
      serve((request, response) => {
        const call = http.get('http://127.0.0.1:1', { signal: request.url === '/cancelled' ? AbortSignal.abort() : undefined });
        call.on('error', (error) => {
          if (request.url === '/failed') console.error(new Error('request failed: ' + error.code));
          setImmediate(() => response.writeHead(/failed|silent/.test(request.url) ? 502 : 200).end());
        });
      });`,
      ['/failed', '/recovered', '/cancelled', '/silent'],
    );
    expect(collector.logs.map(({ body, traceId }) => [body, traceId])).toEqual([
      ['request failed: ECONNREFUSED', traceOf(0)],
      [expect.stringContaining('connect ECONNREFUSED'), traceOf(3)],
    ]);
    expect(collector.spans).toHaveLength(8);
  });
});

describe.concurrent("a request's span", () => {
  test('is the active one in its handler and its listeners, until the app leaves it', async (context) => {
    const app = await setUp(
      context,
      `const active = () => trace.getActiveSpan()?.spanContext().traceId ?? null;
      tracer.startActiveSpan('start-up', () => serve((request, response) => {
        const seen = [active(), context.with(ROOT_CONTEXT, active), propagation.getActiveBaggage().getEntry('plan').value];
        request.resume().on('end', () => response.end(JSON.stringify([...seen, active()])));
      }));`,
    );
    const server = await app.start();
    const { body } = await server.ask('/', {
      sampled: true,
      body: 'x'.repeat(200_000),
      headers: { baggage: 'plan=pro' },
    });
    expect(JSON.parse(body)).toEqual([traceOf(0), null, 'pro', traceOf(0)]);
  });

  test('has nothing of the request before it on its connection', async (context) => {
    const app = await setUp(
      context,
      `serve(({ socket }, response) => response.end(JSON.stringify([trace.getActiveSpan()?.spanContext().traceId, propagation.getActiveBaggage()?.getEntry('user')?.value, socket.remotePort])));`,
    );
    const { port } = await app.start();
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    context.onTestFinished(() => agent.destroy());
    const first = JSON.parse(
      (await ask(port, '/', 0, { agent, sampled: true, headers: { baggage: 'user=ada' } })).body,
    );
    const second = JSON.parse((await ask(port, '/', 1, { agent, sampled: true })).body);
    expect([first, second]).toEqual([
      [traceOf(0), 'ada', first[2]],
      [traceOf(1), null, first[2]],
    ]);
  });

  test("with traces: 'errors', has its true times and route however late it turns out to be needed", async (context) => {
    const app = await setUp(
      context,
      `import express from 'express'; import { capture } from '@tracefault/node';
      serve(express().set('env', 'test').get('/:how', async ({ params: { how } }, response) => {
        await sleep(60);
        if (how === 'thrown') throw new Error(how);
        if (how === 'calling' || how === 'fine') await fetch(UPSTREAM + (how === 'fine' ? '/200' : '/502'));
        response.sendStatus(how === 'unready' ? 503 : 200);
        if (how === 'late') setTimeout(() => capture(new Error(how)), 1000);
      }));`,
      { TRACEFAULT_TRACES: 'errors' },
    );
    const server = await app.start();
    for (const how of ['thrown', 'calling', 'unready', 'late', 'fine', 'plain'])
      await server.ask(`/${how}`, { sampled: true });
    await expect.poll(app.collector.messages, { timeout: 30_000 }).toEqual(['thrown', 'late']);
    await server.stop();
    const spans = app.collector.spans.filter(({ parentSpanId }) => parentSpanId === CALLER_SPAN);
    expect(
      spans.map(({ name, traceId, attributes }) => [name, traceId, attributes['http.response.status_code']]),
    ).toEqual([500, 200, 503, 200].map((status, index) => ['GET /:how', traceOf(index), status]));
    expect(spans.filter(({ durationMs }) => durationMs < 50)).toEqual([]);
    expect(spans[3].durationMs).toBeLessThan(1000);
    expect(app.collector.logs[1].spanId).toBe(spans[3].spanId);
  });

  test('has no token of its path', async (context) => {
    const id = '0b7e2f0e-5c1d-4a0e-9c59-0d1f6f3f7a11';
    const { collector } = await serveAll(
      context,
      `import express from 'express'; serve(express().get('/reset/:token', (_, res) => res.end()).get('/orders/:id/:link', (_, res) => res.end()));`,
      ['/reset/abc', `/orders/${id}/9f8e7d6c5b4a39281706f5e4`, '/unknown/9f8e7d6c5b4a39281706f5e4'],
    );
    expect(collector.spans.map(({ attributes }) => attributes['url.path'])).toEqual([
      '/reset/[redacted]',
      `/orders/${id}/[redacted]`,
      '/unknown/[redacted]',
    ]);
  });

  test.for([
    ['Express', `import express from 'express'; serve(express().get('/users/:id', () => void crash()));`],
    [
      'Fastify',
      `import Fastify from 'fastify'; const app = Fastify().get('/users/:id', () => void crash()); await app.ready(); listen(app.server);`,
    ],
  ])('arrives with its route when a handler of %s crashes the process', async ([, program], context) => {
    const app = await setUp(context, `async function crash() { await sleep(1); throw new Error('crash'); } ${program}`);
    const server = await app.start();
    await server.ask('/users/ada', { sampled: false }).catch(() => {});
    expect((await server.ended).status).toBe(1);
    expect(app.collector.logs).toMatchObject([
      { traceId: traceOf(0), severityNumber: 21, report: { context: { 'http.route': '/users/:id' } } },
    ]);
    expect(app.collector.spans).toMatchObject([{ name: 'GET /users/:id', status: { code: 2 } }]);
  });
});

const CALLS = `const get = (url, options) => new Promise((resolve) => http.get(url, options ?? {}, (answer) => answer.resume().on('end', resolve)).on('error', resolve));`;

describe.concurrent('outgoing calls', () => {
  test('have client spans, carry the trace on and leave breadcrumbs without secrets', async (context) => {
    const { collector, received, url } = await serveAll(
      context,
      `${CALLS} serve(async (_, response) => {
        await fetch(UPSTREAM + '/fetched?key=planted');
        await get(UPSTREAM.replace('//', '//ada:planted@') + '/got/502/9f8e7d6c5b4a39281706f5e4planted');
        await get('http://127.0.0.1:1/refused');
        await fetch(UPSTREAM + '/own', { headers: { traceparent: 'chosen' } });
        response.writeHead(500).end();
      });`,
      ['/'],
    );
    const clients = collector.spans.filter(({ attributes }) => attributes['url.full']);
    const server = collector.spans.find(({ parentSpanId }) => parentSpanId === CALLER_SPAN)!;
    expect(
      clients.map(({ attributes, status, parentSpanId }) => [
        attributes['url.full'],
        attributes['error.type'],
        status.code,
        parentSpanId,
      ]),
    ).toEqual([
      [`${url}/fetched`, undefined, 0, server.spanId],
      [`${url}/got/502/[redacted]`, '502', 2, server.spanId],
      ['http://127.0.0.1:1/refused', 'ECONNREFUSED', 2, server.spanId],
      [`${url}/own`, undefined, 0, server.spanId],
    ]);
    expect(received.map(({ traceparent }) => traceparent)).toEqual([
      ...clients.slice(0, 2).map(({ spanId }) => `00-${traceOf(0)}-${spanId}-01`),
      'chosen',
    ]);
    expect(crumbs(collector)).toEqual(clients.map(({ attributes }) => `GET ${attributes['url.full']}`));
    expect(JSON.stringify([collector.logs, collector.spans])).not.toContain('planted');
  });

  test.for([
    ['[UPSTREAM]', [true, true, true]],
    ["['127.0.0.1']", [true, true, true]],
    ["['127.0.0.1:1', 'https://127.0.0.1', 'example.test']", [false, false, false]],
    ['[/listed/g]', [true, true, false]],
    ['false', [false, false, false]],
  ] as const)('with propagateTo: %s', async ([targets, expected], context) => {
    const program = `${CALLS} (await import('@tracefault/node')).init({ deadlineMs: 20000, propagateTo: ${targets} });
      await fetch(UPSTREAM + '/listed'); await get(UPSTREAM + '/listed'); await fetch(UPSTREAM + '/other');`;
    const app = await setUp(context, program);
    await app.run();
    expect(app.received.map((headers) => 'traceparent' in headers)).toEqual(expected);
    expect(names(app.collector)).toEqual(['GET', 'GET', 'GET']);
  });

  test('an app that receives its own exports does not make more of them', async (context) => {
    const program = `import { capture, flush, init } from '@tracefault/node';
      let exports = 0;
      const server = http.createServer((request, response) => request.resume().on('end', () => response.end(void exports++))).listen(0, '127.0.0.1');
      await new Promise((resolve) => server.on('listening', resolve));
      init({ endpoint: 'http://127.0.0.1:' + server.address().port });
      capture(new Error('one'));
      for (let round = 0; round < 3; round++) await flush(30_000);
      tell(exports);
      process.exit();`;
    expect(await (await setUp(context, program, {}, [])).run()).toBe(1);
  });
});

describe.concurrent('recordException', () => {
  test('becomes one full report, however many spans record the error', async (context) => {
    const app = await setUp(
      context,
      `import { capture } from '@tracefault/node';
      const traced = (name, work) => tracer.startActiveSpan(name, async (span) => {
        try { return await work(); } catch (error) { span.recordException(error); await sleep(2); throw error; } finally { span.end(); }
      });
      const job = () => traced('job', () => traced('query', () => { throw new Error('outer', { cause: new Error('password=planted') }); }));
      await job().catch(() => {});
      await tracer.startActiveSpan('both', (span) => job().catch((error) => capture(error)).finally(() => span.end()));`,
    );
    await app.run();
    expect(app.collector.messages()).toEqual(['outer: password=[redacted]', 'outer: password=[redacted]']);
    const events = app.collector.spans.flatMap(({ name, events }) =>
      events.map(({ attributes }) => [name, attributes['tracefault.id']]),
    );
    expect(events).toEqual(app.collector.logs.map(({ attributes }) => ['query', attributes['tracefault.id']]));
    // As without us, it does not fail the span.
    expect(app.collector.spans.filter(({ name }) => name === 'query').map(({ status }) => status.code)).toEqual([0, 0]);
  });

  test('reports also on a span that is not recorded, and what is no Error', async (context) => {
    const program = `for (const value of [new Error('error'), 'text', { name: 'Odd', message: 'object' }]) tracer.startSpan('job').recordException(value);`;
    const app = await setUp(context, program, { OTEL_TRACES_SAMPLER: 'always_off' });
    await app.run();
    expect(app.collector).toMatchObject({ spans: [], logs: [{ body: 'error' }, { body: 'text' }, { body: 'object' }] });
  });
});

describe.concurrent('console output', () => {
  test('is printed as it was, and becomes breadcrumbs without secrets or side effects', async (context) => {
    const program = `let calls = 0;
      console.log('user %s has %d items', 'ada', 3);
      console.info({ user: { name: 'ada', password: 'planted' }, get lazy() { return calls++; }, agent: new (class Client { key = 'planted' })() });
      console.debug('\\x1b[31mtoken:\\x1b[0m', 'planted-1234');
      console.log('long', ['x'.repeat(9000)]);
      console.log('Executing (default): INSERT INTO "users" ("email") VALUES (' + "'planted@example.test');");
      console.log('GET /reset/9f8e7d6c5b4a39281706planted?to=planted 200, see https://a.test/x?k=planted');
      console.log("Didn't select a plan, so 3 items wait");
      tracer.startSpan('job').recordException(new Error('boom'));
      tell(calls);`;
    const [watched, plain] = [await setUp(context, program), await setUp(context, program, {}, [])];
    const printed = await Promise.all([
      watched.launch('main.js', {
        flags: PATIENT_REGISTER,
        env: { OTEL_EXPORTER_OTLP_ENDPOINT: watched.collector.url },
      }).ended,
      plain.launch().ended,
    ]);
    expect(printed[0]).toEqual(printed[1]);
    expect(crumbs(watched.collector)).toEqual([
      'user ada has 3 items',
      "{ user: { name: 'ada', password: '[redacted]' }, lazy: '[Getter]', agent: '[Client]' }",
      'token: [redacted]',
      expect.stringMatching(/^long \[ 'x{900,}…\[cut]$/),
      'Executing (default): INSERT INTO "users" ("email") VALUES (?);',
      'GET /reset/[redacted] 200, see https://a.test/x',
      "Didn't select a plan, so 3 items wait",
    ]);
  });

  test('of one request or job never shows in the errors of another', async (context) => {
    const { collector } = await serveAll(
      context,
      `const job = (user) => tracer.startActiveSpan('job', async (span) => { console.log('job of ' + user); await sleep(5); span.recordException(new Error(user)); span.end(); });
      await Promise.all([job('ada'), job('bob')]);
      serve((request, response) => { console.log('request ' + request.url); response.writeHead(500).end(); });`,
      ['/cy', '/di'],
    );
    expect([0, 1, 2, 3].map((index) => crumbs(collector, index))).toEqual([
      ['job of ada'],
      ['job of bob'],
      ['request /cy'],
      ['request /di'],
    ]);
  });
});

const FAILING_EXPRESS = (before = '', after = '') => `
  const app = (await import('express')).default();
  ${before}
  app.get('/users/:id', async () => { await fetch(UPSTREAM); await get(UPSTREAM); throw new Error('boom'); });
  ${after}
  serve(app.set('env', 'test'));`;

const HTTP_INSTRUMENTATION = `const { HttpInstrumentation } = await import('@opentelemetry/instrumentation-http');
  const instrumentations = [new HttpInstrumentation()];
  (await import('node:module')).createRequire(import.meta.url)('node:http');`;

const OWN_PROVIDER = `const { NodeSDK } = await import('@opentelemetry/sdk-node');
  const sdk = new NodeSDK({ instrumentations, metricReaders: [], logRecordProcessors: [], resourceDetectors: [] });
  sdk.start();
  process.on('SIGTERM', () => sdk.shutdown().then(() => process.exit()));`;

describe.concurrent('nothing is doubled', () => {
  const ADAPTER = `const { errorHandler, requestHandler } = await import('@tracefault/node/express'); app.use(requestHandler());`;
  const INIT = `(await import('@tracefault/node')).init`;
  test.for([
    ['an adapter', FAILING_EXPRESS(ADAPTER, 'app.use(errorHandler());')],
    ['an adapter that only reports', FAILING_EXPRESS(ADAPTER, 'app.use(errorHandler({ respond: false }));')],
    [
      'a second init from the CommonJS build',
      `(await import('node:module')).createRequire(import.meta.url)('@tracefault/node').init({ deadlineMs: 20000 }); ${FAILING_EXPRESS()}`,
    ],
    [
      'the HTTP instrumentation',
      `${HTTP_INSTRUMENTATION} ${INIT}({ deadlineMs: 20000, instrumentations }); ${FAILING_EXPRESS()}`,
    ],
    [
      'the HTTP instrumentation and an adapter',
      `${HTTP_INSTRUMENTATION} ${INIT}({ deadlineMs: 20000, instrumentations }); ${FAILING_EXPRESS(ADAPTER, 'app.use(errorHandler());')}`,
    ],
    [
      "Hono's adapter",
      `const app = (await import('@tracefault/node/hono')).instrument(new (await import('hono')).Hono());
      app.get('/users/:id', async () => { await fetch(UPSTREAM); await get(UPSTREAM); throw new Error('boom'); });
      listen((await import('@hono/node-server')).createAdaptorServer(app));`,
    ],
  ])('beside %s', async ([, program], context) => {
    const { collector, received } = await serveAll(context, CALLS + program, ['/users/7']);
    expect(collector.logs).toMatchObject([
      { body: 'boom', traceId: traceOf(0), report: { context: { 'http.route': '/users/:id' } } },
    ]);
    expect(names(collector)).toEqual(['GET', 'GET', 'GET /users/:id']);
    expect(collector.spans.flatMap(({ events }) => events)).toHaveLength(1);
    expect(received.map(({ traceparent }) => traceparent)).toEqual(
      Array(2).fill(expect.stringMatching(`^00-${traceOf(0)}-\\w{16}-01$`)),
    );
    expect(crumbs(collector)).toHaveLength(2);
  });

  test.for([
    ['before init', (setUp: string) => `${setUp} ${INIT}({ deadlineMs: 20000 });`, []],
    ['after the one line', (setUp: string) => setUp, PATIENT_REGISTER],
  ] as const)(
    "with the app's own provider %s, there are errors but no spans or headers",
    async ([, order, flags], context) => {
      const serveWith = (instrumentations: string) =>
        serveAll(
          context,
          `${CALLS} ${order(instrumentations + OWN_PROVIDER)} ${FAILING_EXPRESS("app.get('/recorded', (_, res) => res.end(void tracer.startSpan('own').recordException(new Error('recorded'))));")}`,
          ['/users/7', '/recorded'],
          {},
          [...flags],
        );
      const bare = await serveWith('const instrumentations = [];');
      expect(bare.collector).toMatchObject({
        spans: [],
        logs: [{ body: 'boom', traceId: traceOf(0), spanId: CALLER_SPAN }, { body: 'recorded' }],
      });
      expect(bare.received.filter((headers) => 'traceparent' in headers)).toEqual([]);

      const { collector } = await serveWith(HTTP_INSTRUMENTATION);
      expect(names(collector)).toEqual(['GET', 'GET', 'GET']);
      const failed = collector.spans.filter(({ events }) => events.length > 0);
      expect(collector.logs).toMatchObject([
        { body: 'boom', spanId: failed[0].spanId },
        { body: 'recorded', traceId: traceOf(1) },
      ]);
    },
  );
});

describe.concurrent('auto', () => {
  const program = `${CALLS} ${FAILING_EXPRESS(`const { diagnostics } = await import('@tracefault/node');
    app.get('/', (_, res) => { console.log('step'); tracer.startSpan('own').recordException(new Error('recorded')); res.json(diagnostics()); });`)}`;
  const watch = async (context: TestContext, TRACEFAULT_AUTO: string) => {
    const { answers, collector, received } = await serveAll(context, program, ['/', '/users/7'], { TRACEFAULT_AUTO });
    return {
      ...JSON.parse(answers[0].body),
      collector,
      headers: received.filter((headers) => 'traceparent' in headers).length,
    };
  };

  test('is switched off by its variable', async (context) => {
    expect(await watch(context, 'false')).toMatchObject({
      watching: [],
      headers: 0,
      collector: { logs: [], spans: [] },
    });
  });

  test('has parts that are switched off alone', async (context) => {
    const { watching, headers, collector } = await watch(context, 'express=false, Outgoing=0,console=off');
    expect([watching, headers, names(collector)]).toEqual([['requests', 'recordException'], 0, ['GET', 'GET', 'own']]);
    expect(collector.messages()).toEqual(['recorded', 'GET /users/:id answered 500, and no error was seen']);
    expect(crumbs(collector)).toEqual([]);
  });

  test('stays on under a wrong value, which is named', async (context) => {
    const { watching, warnings } = await watch(context, 'nope');
    expect(watching).toEqual(expect.arrayContaining(['console', expect.stringMatching(/^express 5\./)]));
    expect(warnings).toEqual([expect.stringContaining('TRACEFAULT_AUTO "nope" must be true, false')]);
  });

  test('names a Fastify app that was made before init, and still sees an Express app that was', async (context) => {
    const late = `import express from 'express'; import Fastify from 'fastify'; import { diagnostics, init } from '@tracefault/node';
      Fastify();
      const app = express().set('env', 'test').get('/', () => { throw new Error(JSON.stringify(diagnostics().notWatching)); });
      const server = http.createServer(app).listen(0, '127.0.0.1', () => { init({ deadlineMs: 20000 }); process.stdout.write('port ' + server.address().port + '\\n'); });`;
    const { collector } = await serveAll(context, late, ['/'], {}, []);
    expect(collector.messages()).toEqual([expect.stringMatching(/^\["fastify 5\S+: init came too late.*--require/)]);
  });

  test('ends with shutdown', async (context) => {
    const stopped = `await (await import('@tracefault/node')).shutdown(); ${CALLS} ${FAILING_EXPRESS()}`;
    const { collector, received } = await serveAll(context, stopped, ['/users/7']);
    expect([collector.requests, received.filter((headers) => 'traceparent' in headers)]).toEqual([[], []]);
  });
});

test.concurrent.for([
  [{}, '3.1.4', undefined],
  [{ GITHUB_SHA: 'abc123', NODE_ENV: 'production' }, 'abc123', 'production'],
  [
    { GITHUB_SHA: 'abc123', VERCEL_GIT_COMMIT_SHA: 'def456', VERCEL_ENV: 'preview', NODE_ENV: 'production' },
    'def456',
    'preview',
  ],
  [
    {
      GITHUB_SHA: 'abc123',
      NODE_ENV: 'production',
      OTEL_RESOURCE_ATTRIBUTES: 'service.version=2,deployment.environment=qa',
    },
    '2',
    undefined,
  ],
  [{ GITHUB_SHA: 'abc123', NODE_ENV: 'production', TRACEFAULT_AUTO: 'release=false' }, undefined, undefined],
] as const)('with %j, the release is %s and the environment %s', async ([env, release, environment], context) => {
  const app = await setUp(context, `(await import('@tracefault/node')).capture(new Error('boom'));`, env);
  app.write({ 'package.json': '{ "name": "shop", "version": "3.1.4", "type": "module" }' });
  await app.run();
  const { resource } = app.collector.logs[0];
  expect([
    resource['service.version'],
    resource['deployment.environment.name'],
    resource['process.runtime.version'],
  ]).toEqual([release, environment, process.versions.node]);
});
