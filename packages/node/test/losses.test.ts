// An error for which `capture` has returned arrives, and the app does not wait for that.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { reportingApp } from './reporting-app.ts';

vi.setConfig({ testTimeout: 180_000 });

const KILL = `process.kill(process.pid, 'SIGKILL');`;
const JSON_PROTOCOL = { protocol: 'http/json' };

test.concurrent.for([
  ['SIGKILL', `fail('a'); ${KILL}`, ['a']],
  ['SIGKILL inside a span', `withSpan('job', () => { fail('a', 'b'); ${KILL} });`, ['a', 'b']],
  [
    'SIGKILL after another error has arrived',
    `withSpan('job', async () => { fail('a'); await sdk.flush(); fail('b'); ${KILL} });`,
    ['a', 'b'],
  ],
  [
    'SIGKILL after it has gained a layer',
    `withSpan('job', () => { const cause = new Error('a'); capture(cause); capture(new Error('outer', { cause })); ${KILL} });`,
    ['outer: a'],
  ],
  ['an exhausted heap', `fail('a'); for (const all = []; ; ) all.push(new Array(1e5).fill(1.5));`, ['a']],
  ['an abort', `fail('a'); process.abort();`, ['a']],
] as const)('after %s, the next start sends it once', async ([, body, messages], context) => {
  const { collector, launch, run, program, files } = await reportingApp(context);
  const { signal } = await launch(program(body, { auto: { memory: false } }), { flags: ['--max-old-space-size=96'] })
    .ended;
  expect(signal).toMatch(/SIGKILL|SIGABRT/);
  expect(await run(program('await tell()'))).toMatchObject({ flushed: true, dropped: 0 });
  expect([collector.messages(), files()]).toEqual([messages, []]);
});

test.concurrent('a worker that is terminated leaves its error for the next start', async (context) => {
  const { collector, run, program, write } = await reportingApp(context);
  const worker = program(`fail('a'); (await import('node:worker_threads')).parentPort.postMessage(1); for (;;);`);
  write({
    'parent.js': `import { Worker } from 'node:worker_threads';
      const worker = new Worker('./${worker}').once('message', () => worker.terminate());`,
  });
  await run('parent.js');
  await run(program('await tell()'));
  expect(collector.messages()).toEqual(['a']);
});

test.concurrent("under Node's permission model, a program that ends by itself sends its error", async (context) => {
  const { collector, launch, program } = await reportingApp(context);
  const known = ['--permission', '--experimental-permission', '--allow-net'].filter((flag) =>
    process.allowedNodeEnvironmentFlags.has(flag),
  );
  const flags = [known[0], ...known.filter((flag) => flag === '--allow-net'), '--allow-fs-read=*'];
  const { stderr } = await launch(program(`fail('a')`), { flags }).ended;
  expect(collector.messages()).toEqual(['a']);
  expect(stderr.match(/^tracefault: .*/gm)).toEqual([
    expect.stringMatching(/spool .* cannot be written .* --allow-fs-write/),
  ]);
});

test.concurrent.for([401, 403, 500])(
  'after %i, errors wait for the next start, and stderr says so once',
  async (status, context) => {
    const { collector, launch, run, program } = await reportingApp(context, (_, response) =>
      response.writeHead(status).end(),
    );
    const { stderr, stdout } = await launch(program(`fail('a'); await sdk.flush(); fail('b'); await tell()`)).ended;
    expect(JSON.parse(stdout)).toMatchObject({ flushed: false, spooled: 2, dropped: 0 });
    expect(collector.requests).toHaveLength(2);
    expect(stderr).toMatch(new RegExp(`^tracefault: .*answered ${status}; .+ wait for the next start\\.\\n$`));
    collector.behaviour = undefined;
    await run(program('await tell()'));
    expect(collector.messages()).toEqual(['a', 'b']);
  },
);

test.concurrent.for([400, 500])('a record that is answered with %i holds no other back', async (status, context) => {
  const { collector, launch, program } = await reportingApp(
    context,
    ({ body }, response) => body.includes('"bad"') && response.writeHead(status).end(),
  );
  await launch(program(`fail('a', 'bad', 'b', 'c'); await tell()`, JSON_PROTOCOL)).ended;
  await launch(program('await tell()', JSON_PROTOCOL)).ended;
  expect(collector.messages()).toEqual(['a', 'b', 'c']);
});

test.concurrent("in a full queue, an error's spans push out healthy ones", async (context) => {
  const { collector, run, program } = await reportingApp(context);
  const body = `for (let n = 0; n < 200; n++) withSpan('healthy', () => {});
    withSpan('check out', () => withSpan('charge', () => fail('a'))); await tell()`;
  await run(program(body), { env: { OTEL_BSP_MAX_QUEUE_SIZE: '20', OTEL_BSP_MAX_EXPORT_BATCH_SIZE: '10' } });
  expect(collector.spans.length).toBeLessThan(200);
  expect(collector.spans.map(({ name }) => name)).toEqual(expect.arrayContaining(['check out', 'charge']));
});

test.concurrent("a record fits Loki's 64 KiB, with its outermost layer and its root cause", async (context) => {
  const { collector, run, program } = await reportingApp(context);
  await run(
    program(`let error = new Error('root ' + 'é'.repeat(9000));
      for (let n = 0; n < 40; n++) error = new Error(n + ' ' + '"'.repeat(3000), { cause: error });
      capture(error, { context: Object.fromEntries(Array.from({ length: 60 }, (_, n) => ['key' + n, 'ü'.repeat(400)])) });`),
  );
  const [{ attributes, resource, report }] = collector.logs;
  expect(
    Buffer.byteLength(
      Object.entries({ ...attributes, ...resource })
        .flat()
        .join(''),
    ),
  ).toBeLessThan(65_536);
  expect([report.layers[0].message[0], report.layers.at(-1).message.slice(0, 4)]).toEqual(['3', 'root']);
});

test.concurrent('what waits for an endpoint that has changed is deleted after seven days', async (context) => {
  const { collector, run, program, files } = await reportingApp(context, (_, response) =>
    response.writeHead(503, { 'retry-after': '600' }).end(),
  );
  await run(program(`fail('a')`, { endpoint: `${collector.url}/wrong` }));
  const [young] = files();
  fs.copyFileSync(young, join(dirname(young), `${Date.now() - 7.01 * 86_400_000}-0-1.v1.ndjson`));
  await run(program(''));
  expect(files()).toEqual([young]);
});

const COUNT_WAITS = `let waits = 0; const { wait } = Atomics; Atomics.wait = (...args) => (waits++, wait(...args));`;

test.concurrent(
  "a collector that hangs stalls neither a process that survives a crash, nor a later one's exit",
  async (context) => {
    const { collector, launch, program } = await reportingApp(context, () => true);
    const survivor = `${COUNT_WAITS} process.on('uncaughtException', () => setTimeout(() => { console.log(waits); ${KILL} }, 200));
    setTimeout(() => { throw new Error('a'); });`;
    const later = `${COUNT_WAITS} process.on('exit', () => console.log(waits)); setTimeout(() => {}, 200);`;
    for (const body of [survivor, later]) expect((await launch(program(body)).ended).stdout).toBe('0\n');
    collector.behaviour = undefined;
    await launch(program('await tell()')).ended;
    expect(collector.messages()).toEqual(['a']);
  },
);

test.concurrent(
  'a worker that survives a crash does not wait, and one whose handler throws still sends',
  async (context) => {
    const { collector, run, program, write } = await reportingApp(context);
    const worker = program(`${COUNT_WAITS} const { parentPort } = await import('node:worker_threads');
    process.on('uncaughtException', (error) => {
      if (error.message === 'b') throw error;
      parentPort.postMessage(waits);
      setTimeout(() => { throw new Error('b'); });
    });
    setTimeout(() => { throw new Error('a'); });`);
    write({
      'parent.js': `import { Worker } from 'node:worker_threads';
      new Worker('./${worker}').on('message', console.log).on('error', () => {});`,
    });
    expect([await run('parent.js'), collector.messages()]).toEqual([0, ['a', 'b']]);
  },
);

test.concurrent.for([
  ['after a span', `withSpan('job', () => {}); await new Promise((r) => setTimeout(r, 20));`],
  ['right after an error', `fail('a');`],
  ['after an error has arrived', `fail('a'); await sdk.flush(); await until(() => !process.listenerCount('SIGTERM'));`],
])('SIGTERM ends an endless loop %s', async ([, before], context) => {
  const { launch, program } = await reportingApp(context);
  const { child, output, ended } = launch(
    program(`${before} process.getBuiltinModule('node:fs').writeSync(1, 'busy'); for (;;);`),
  );
  await vi.waitUntil(() => output.stdout, 60_000);
  child.kill();
  expect((await ended).signal).toBe('SIGTERM');
});

test.concurrent('SIGTERM between a failed answer and the end of its request loses no error', async (context) => {
  const { collector, launch, program } = await reportingApp(context);
  const body = `const { default: express } = await import('express');
    const { execSync } = await import('node:child_process');
    const app = express().get('/', () => { throw new Error('a'); }).use((error, request, response, next) => {
      response.sendStatus(500);
      execSync('kill ' + process.pid);
    });
    const server = app.listen(0, '127.0.0.1', () => fetch('http://127.0.0.1:' + server.address().port));`;
  expect((await launch(program(body)).ended).signal).toBe('SIGTERM');
  expect(collector.messages()).toEqual(['a']);
});
