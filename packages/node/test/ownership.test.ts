// Whose work a callback is: which context and breadcrumbs its errors show.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import type { Collector } from '../../../e2e/support/collector.ts';
import { setUp } from './watched-app.ts';
import { traceOf } from './watched-server.ts';

const CALLS = `import net from 'node:net';
  import { once } from 'node:events';
  import { capture, setContext, withContext, withSpan } from '@tracefault/node';
  const fail = (message) => capture(new Error(message));`;

/** Each error's breadcrumbs, by its message. */
const linesOf = ({ logs }: Collector) =>
  Object.fromEntries(logs.map(({ body, report }) => [body, report.breadcrumbs?.map(({ message }) => message) ?? []]));

const JOB = `const job = async (name) => { console.log('line of ' + name); await sleep(5); fail(name); };`;

test.concurrent.for([
  ['withContext, side by side', `await Promise.all(['a', 'b'].map((name) => withContext({}, () => job(name))));`],
  ['withContext, in turn', `console.log('started'); for (const name of 'ab') await withContext({}, () => job(name));`],
  ['withSpan', `await Promise.all(['a', 'b'].map((name) => withSpan(name, () => job(name))));`],
  ['timers', `for (const name of 'ab') setTimeout(job, 1, name);`],
  [
    'an interval',
    `const names = ['a', 'b']; const timer = setInterval(() => names[0] ? job(names.shift()) : clearInterval(timer), 1);`,
  ],
  [
    'a poll that sets its next timer',
    `const names = ['a', 'b']; async function poll() { await job(names.shift()); if (names[0]) setTimeout(poll, 1); } setTimeout(poll);`,
  ],
  [
    'the messages of a connection',
    `const broker = net.createServer((socket) => socket.write('a', () => setTimeout(() => socket.end('b'), 50)));
    await once(broker.listen(0, '127.0.0.1').unref(), 'listening');
    net.connect(broker.address().port, '127.0.0.1').on('data', (data) => [...String(data)].forEach(job));`,
  ],
])('jobs that run from %s show only their own lines', async ([, program], context) => {
  const app = await setUp(context, `${CALLS}\n${JOB}\n${program}\nprocess.on('exit', () => tell(null));`);
  await app.run();
  expect(linesOf(app.collector)).toEqual({ a: ['line of a'], b: ['line of b'] });
});

test.concurrent(
  'a plain script keeps its lines and context across timers, files, children and calls',
  async (context) => {
    const app = await setUp(
      context,
      `${CALLS}
    const { execFile } = await import('node:child_process');
    const { readFile } = await import('node:fs');
    console.log('one');
    setContext({ run: 7 });
    await sleep(1);
    console.log('two');
    setTimeout(() => {
      console.log('three');
      readFile('main.js', () => execFile(process.execPath, ['-v'], () => {
        console.log('four');
        http.get(UPSTREAM, { agent: false }, (response) => response.resume().on('end', () => (fail('last'), tell(null))));
      }));
    });`,
    );
    await app.run();
    expect(linesOf(app.collector)).toEqual({ last: ['one', 'two', 'three', 'four', `GET ${app.url}/`] });
    expect(app.collector.logs[0].report.context).toEqual({ run: 7 });
  },
);

test.concurrent(
  'what a request leaves behind is its own, unless it is a connection or an interval, which serve everybody',
  async (context) => {
    const app = await setUp(
      context,
      `${CALLS}
    const echo = net.createServer((socket) => socket.pipe(socket));
    await once(echo.listen(0, '127.0.0.1'), 'listening');
    const [batch, agent] = [[], new http.Agent({ keepAlive: true, maxSockets: 1 })];
    let connection;
    serve(async (request, response) => {
      const user = request.url.slice(1);
      setContext({ user });
      console.log('line of ' + user);
      if (!connection) {
        connection = net.connect(echo.address().port, '127.0.0.1').on('data', (data) => fail('reply for ' + data));
        setInterval(() => batch.splice(0).forEach((each) => fail('batch of ' + each)), 5);
      }
      connection.write(user);
      await new Promise((done) => http.get(UPSTREAM, { agent }, (answer) => answer.resume().on('end', () => done(fail('call of ' + user)))));
      response.end(() => setTimeout(() => (batch.push(user), fail('after ' + user)), 10));
    });`,
    );
    const server = await app.start();
    for (const [index, user] of ['ann', 'bob'].entries()) {
      await server.ask(`/${user}`, { sampled: true });
      await vi.waitFor(() => expect(app.collector.logs).toHaveLength(4 * (index + 1)), 20_000);
    }
    await server.stop();
    const owners = app.collector.logs.map(({ body, traceId, report }) => [
      body,
      [report.context?.user, traceId, report.breadcrumbs?.[0].message],
    ]);
    const [ann, bob] = ['ann', 'bob'].map((user, index) => [user, traceOf(index), `line of ${user}`]);
    const nobody = [undefined, undefined, undefined];
    expect(Object.fromEntries(owners)).toEqual({
      ...{ 'call of ann': ann, 'after ann': ann, 'reply for ann': nobody, 'batch of ann': nobody },
      ...{ 'call of bob': bob, 'after bob': bob, 'reply for bob': nobody, 'batch of bob': nobody },
    });
  },
);

test.concurrent("setContext in a connection's event reaches no request, and no other event", async (context) => {
  const app = await setUp(
    context,
    `${CALLS}
    const echo = net.createServer((socket) => socket.pipe(socket));
    await once(echo.listen(0, '127.0.0.1'), 'listening');
    const connection = net.connect(echo.address().port, '127.0.0.1');
    serve((request, response) => {
      connection.once('data', () => (fail('event' + request.url), setContext({ user: request.url }), response.end()));
      connection.write('x');
      fail('request' + request.url);
    });`,
  );
  const server = await app.start();
  for (const path of ['/ann', '/bob']) await server.ask(path);
  await server.stop();
  expect(app.collector.logs.map(({ report }) => report.context?.user)).toEqual(Array(4).fill(undefined));
});

test.concurrent("a worker's crash is its starter's, unless the worker takes tasks, as in a pool", async (context) => {
  const app = await setUp(
    context,
    `${CALLS}
    import { Worker } from 'node:worker_threads';
    const start = (code) => new Worker(code, { eval: true, execArgv: [] });
    let pooled;
    serve((request, response) => {
      const user = request.url.slice(1);
      setContext({ user });
      pooled ??= start("require('node:worker_threads').parentPort.on('message', (user) => { if (user === 'bob') throw new Error('pooled'); })");
      pooled.postMessage(user);
      (user === 'ann' ? start("throw new Error('own')") : pooled).on('error', () => response.end());
    });`,
  );
  const server = await app.start();
  for (const path of ['/ann', '/bob']) await server.ask(path, { sampled: true });
  await server.stop();
  expect(app.collector.logs.map(({ body, traceId, report }) => [body, traceId, report.context?.user])).toEqual([
    ['own', traceOf(0), 'ann'],
    ['pooled', undefined, undefined],
  ]);
});

test.concurrent(
  "what a request has left to repeat is nobody's, and so are the jobs of a worker that it has started",
  async (context) => {
    const app = await setUp(
      context,
      `${CALLS}
    import { work } from './node_modules/queue.js';
    let ticks = 0;
    function poll() { if (++ticks < 3) setTimeout(poll, 50); else fail('poll'); }
    serve((request, response) => {
      setContext({ user: 'ann' });
      console.log('line of ann');
      response.end();
      setTimeout(poll, 50);
      work(() => withContext({ job: 7 }, () => fail('job')));
      sleep(50).then(() => withContext({ step: 2 }, () => fail('own')));
      const timer = setInterval(() => (ticks < 3 ? console.log('tick') : (clearInterval(timer), fail('interval'))), 60);
    });`,
    );
    mkdirSync(join(app.dir, 'node_modules'));
    app.write({
      'node_modules/queue.js': `exports.work = (job) => new Promise((r) => setTimeout(r, 50)).then(() => job());`,
    });
    const server = await app.start();
    await server.ask('/', { sampled: true });
    await vi.waitFor(() => expect(app.collector.logs).toHaveLength(4), 20_000);
    const owners = app.collector.logs.map(({ body, traceId, report }) => [body, [report.context?.user, traceId]]);
    const nobody = [undefined, undefined];
    expect(Object.fromEntries(owners)).toEqual({
      own: ['ann', traceOf(0)],
      poll: nobody,
      job: nobody,
      interval: nobody,
    });
    expect(linesOf(app.collector)).toEqual({ own: ['line of ann'], poll: [], job: [], interval: [] });
  },
);

test.concurrent("setContext in a timer's job stays in it", async (context) => {
  const app = await setUp(
    context,
    `${CALLS}
    setContext({ region: 'eu' });
    setTimeout(() => (setContext({ user: 'ann' }), setTimeout(fail, 1, 'job')));
    await sleep(50);
    fail('program');`,
  );
  await app.run();
  const contexts = app.collector.logs.map(({ body, report }) => [body, report.context]);
  expect(Object.fromEntries(contexts)).toEqual({ job: { region: 'eu', user: 'ann' }, program: { region: 'eu' } });
});
