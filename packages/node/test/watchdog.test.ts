// Hangs and exhausted memory, which only another thread can see.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { reportingApp } from './reporting-app.ts';
import { ask, traceOf } from './watched-server.ts';

vi.setConfig({ testTimeout: 180_000 });

const BUSY = `function busy(ms) { for (const end = Date.now() + ms; Date.now() < end; ); }`;
const SAY = `const say = (text) => process.getBuiltinModule('node:fs').writeSync(1, text + '\\n');`;

/** Starts an Express server whose route `/work/:id` runs `work`. */
async function serve(context, work: string, { options = {}, flags = [] as string[], before = '' } = {}) {
  const app = await reportingApp(context);
  const body = `import express from 'express'; ${BUSY} ${SAY} ${before}
    const server = express().get('/work/:id', async function work(request, response) { ${work}; response.end(); })
      .listen(0, '127.0.0.1', () => say(server.address().port));`;
  const started = app.launch(app.program(body, options), { flags });
  const port = Number(await vi.waitUntil(() => started.output.stdout, 60_000));
  const arrival = (count = 1) => vi.waitUntil(() => app.collector.logs.length >= count, 60_000);
  const restart = () => app.run(app.program('await tell()'));
  return {
    ...app,
    ...started,
    arrival,
    restart,
    ask: () => ask(port, '/work/7', 0, { sampled: true }).catch(() => undefined),
  };
}

describe.concurrent('a hang', () => {
  test.for([
    ['an endless loop', `(function spin() { for (;;); })()`],
    ['a pattern that backtracks', `(function spin() { /^(a+)+$/.test('a'.repeat(60) + '!'); })()`],
    [
      'a wait after an await',
      `await new Promise(setImmediate); (function spin() { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); })()`,
    ],
  ])('in %s is reported once while it lasts, with its stack, route and trace', async ([, work], context) => {
    const { collector, ask, arrival, child, ended } = await serve(context, work);
    const asked = Date.now();
    void ask();
    await arrival();
    await sleep(4000);
    expect(collector.logs).toMatchObject([
      {
        traceId: traceOf(0),
        body: 'the event loop has been blocked for 3 s',
        attributes: { 'tracefault.handled': false },
      },
    ]);
    const [{ report }] = collector.logs;
    expect(collector.requests[0].time - asked).toBeGreaterThanOrEqual(3000);
    expect(report.layers[0].frames.find(({ inApp }) => inApp)).toMatchObject({
      function: 'spin',
      source: expect.anything(),
    });
    expect(JSON.stringify(report.context)).toContain('/work/:id');
    child.kill();
    expect(await ended).toMatchObject({ signal: 'SIGTERM', stderr: '' });
  });

  test('in native code is reported with its stack as that returns', async (context) => {
    const { collector, ask, arrival } = await serve(
      context,
      `(await import('node:child_process')).execSync('sleep 5')`,
    );
    expect((await ask())?.status).toBe(200);
    await arrival();
    expect(collector.logs[0].attributes['exception.stacktrace']).toMatch(/execSync[^]*at work/);
  });

  test('in native code that does not return is reported without one', async (context) => {
    const { collector, ask, arrival } = await serve(
      context,
      `(await import('node:child_process')).execSync('sleep 25')`,
    );
    void ask();
    await arrival();
    expect(collector.logs[0].report.layers).toMatchObject([{ code: 'event_loop.blocked' }]);
    expect(collector.logs[0].report.layers[0].frames).toBeUndefined();
  });

  test('is reported again after the loop has turned, and keeps its trace', async (context) => {
    const { collector, ask, arrival } = await serve(context, 'busy(5000)', { options: { traces: 'errors' } });
    await ask();
    await ask();
    await arrival(2);
    await vi.waitUntil(() => collector.spans.length === 2, 30_000);
    expect(collector.logs.map(({ traceId }) => traceId)).toEqual([traceOf(0), traceOf(0)]);
  });

  test('in a job passes the hooks, with its context', async (context) => {
    const { collector, run, program } = await reportingApp(context);
    const body = `${BUSY} const seen = [];
      const again = init({ endpoint: '${collector.url}', onReport: (report) => seen.push(report.context),
        beforeSend(report) { delete report.context.name; } });
      (await import('@tracefault/node')).withContext({ jobId: 7, name: 'Ann' }, () => busy(6000));
      await until(() => seen.length); await again.flush(30000); console.log(JSON.stringify(seen));`;
    expect(await run(program(body))).toEqual([{ jobId: 7 }]);
    expect(collector.logs.map(({ report }) => report.context)).toEqual([{ jobId: 7 }]);
  });

  const PAUSE = `const { Worker } = await import('node:worker_threads');
    const pauser = new Worker(\`const session = new (require('node:inspector').Session)();
      session.connectToMainThread();
      session.on('Debugger.paused', () => setTimeout(() => session.disconnect(), 6000));
      session.post('Debugger.enable', () => require('node:worker_threads').parentPort.postMessage(1));
      setInterval(() => {}, 1000);\`, { eval: true });
    await new Promise((resolve) => pauser.once('message', resolve));
    const start = Date.now(); debugger; if (Date.now() - start < 5000) throw new Error('not paused')`;

  test.for([
    ['a block of two seconds', 'busy(2000)', {}],
    ["a debugger's pause", PAUSE, {}],
    ['a block while the part is off', 'busy(5000)', { auto: { hangs: false } }],
  ] as const)('is not %s', async ([, work, options], context) => {
    const { collector, ask } = await serve(context, work, { options });
    expect((await ask())?.status).toBe(200);
    await sleep(1000);
    expect(collector.logs).toEqual([]);
  });

  test("is reported without a stack under Node's permission model, which has no inspector", async (context) => {
    const known = ['--permission', '--experimental-permission', '--allow-net'].filter((flag) =>
      process.allowedNodeEnvironmentFlags.has(flag),
    );
    const flags = [
      known[0],
      ...known.filter((flag) => flag === '--allow-net'),
      '--allow-fs-read=*',
      '--allow-fs-write=*',
      '--allow-worker',
    ];
    const { collector, ask } = await serve(context, 'busy(7000)', { flags });
    expect((await ask())?.status).toBe(200);
    await sleep(500);
    expect(collector.messages()).toEqual(['the event loop has been blocked for 3 s']);
  });

  test("is not the SDK's own wait for a slow collector at the end", async (context) => {
    const { collector, ask, ended, restart } = await serve(context, `fail('a'); process.exit()`);
    collector.behaviour = () => sleep(6000);
    void ask();
    await ended;
    collector.behaviour = undefined;
    await restart();
    expect(collector.messages()).toEqual(['a']);
  });

  test('is not a process that was stopped, as by a sleeping machine', async (context) => {
    const { collector, ask, child } = await serve(context, '');
    await sleep(1000);
    child.kill('SIGSTOP');
    await sleep(5000);
    child.kill('SIGCONT');
    await sleep(1000);
    expect([(await ask())?.status, collector.logs]).toEqual([200, []]);
  });

  test('is not a script that waits for a command after its job has ended', async (context) => {
    const { collector, run, program } = await reportingApp(context);
    const body = `(await import('@tracefault/node')).withContext({ step: 1 }, () => {});
      process.getBuiltinModule('node:child_process').execSync('sleep 12'); await tell()`;
    await run(program(body));
    expect(collector.logs).toEqual([]);
  });

  test('is not a script that computes, also after its server has closed', async (context) => {
    const { collector, run, program } = await reportingApp(context);
    const body = `${BUSY} const server = (await import('node:http')).createServer();
      await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
      await new Promise((resolve) => server.close(resolve));
      withSpan('compute', () => busy(5000)); await tell()`;
    await run(program(body));
    expect(collector.logs).toEqual([]);
  });
});

describe.concurrent('while an error is on its way', () => {
  test('SIGTERM ends a request that never yields, and the next start sends that error', async (context) => {
    const { collector, ask, child, ended, restart, output } = await serve(
      context,
      `fail('a'); say('busy'); for (;;);`,
      { options: { auto: { hangs: false } } },
    );
    void ask();
    await vi.waitUntil(() => output.stdout.includes('busy'), 60_000);
    await sleep(1500);
    child.kill();
    expect((await ended).signal).toBe('SIGTERM');
    await restart();
    expect(collector.messages()).toEqual(['a']);
  });

  test('a SIGTERM that came just before a long block is not lost', async (context) => {
    const work = `fail('a'); (await import('node:child_process')).execSync('kill ' + process.pid); busy(1500)`;
    const { collector, ask, ended, restart } = await serve(context, work);
    void ask();
    expect((await ended).signal).toBe('SIGTERM');
    await restart();
    expect(collector.messages()).toEqual(['a']);
  });
});

describe.concurrent('memory', () => {
  const HEAP = ['--max-old-space-size=200'];
  const ROWS = `const rows = [], grow = () => rows.push(new Array(1e5).fill(0.5));
    const used = () => process.memoryUsage().heapUsed / 2 ** 20, pause = () => new Promise((resolve) => setTimeout(resolve, 20));`;
  const lean = { flags: HEAP, before: ROWS };
  const FILL = `while (used() < 185) grow(), await pause(); gc();`;

  test('a leak is reported with its figures, and the next start makes that report fatal', async (context) => {
    const { collector, ask, ended, restart, files } = await serve(context, `for (;;) grow(), await pause()`, lean);
    void ask();
    expect((await ended).signal).toBe('SIGABRT');
    expect(collector.logs).toMatchObject([
      { severityNumber: 17, body: expect.stringMatching(/^memory is running out: \d+ of the heap's 20\d MiB/) },
    ]);
    await restart();
    const [first, second] = collector.logs;
    expect(second).toMatchObject({ severityNumber: 21, attributes: first.attributes });
    expect(first.report.layers[0].context).toMatchObject({ limit: 'heap', rssBytes: expect.any(Number) });
    expect(files()).toEqual([]);
  });

  test('a request that fills the heap at once is named at the latest by the next start', async (context) => {
    const { collector, ask, ended, restart } = await serve(context, `for (;;) grow()`, {
      ...lean,
      flags: ['--max-old-space-size=400'],
    });
    void ask();
    await ended;
    await restart();
    const fatal = collector.logs.at(-1)!;
    expect(fatal).toMatchObject({ severityNumber: 21, traceId: traceOf(0) });
    expect(fatal.attributes['exception.stacktrace']).toContain('at work');
  });

  test.for([
    ['SIGTERM', 0],
    ['SIGINT', 0],
    ['SIGKILL', 6000],
  ] as const)('%s after the report is no death', async ([signal, restMs], context) => {
    const { collector, ask, arrival, child, ended, restart } = await serve(context, FILL, {
      ...lean,
      flags: [...HEAP, '--expose-gc'],
    });
    await ask();
    await arrival();
    await sleep(restMs + 200);
    child.kill(signal);
    expect((await ended).signal).toBe(signal);
    await restart();
    expect(collector.logs.map(({ severityNumber }) => severityNumber)).toEqual([17]);
  });

  test('a busy script that is stopped after it has loaded much at once has not died', async (context) => {
    const { collector, launch, program, run } = await reportingApp(context);
    const body = `${BUSY} ${SAY} ${ROWS} while (used() < 350) grow(); gc(); busy(500); say('loaded'); for (;;);`;
    const { child, output, ended } = launch(program(body), { flags: ['--max-old-space-size=512', '--expose-gc'] });
    await vi.waitUntil(() => output.stdout, 60_000);
    child.kill('SIGINT');
    expect((await ended).signal).toBe('SIGINT');
    await run(program('await tell()'));
    expect(collector.logs).toEqual([]);
  });

  test('a heap that fills where nothing can interrupt is reported by the next start', async (context) => {
    const { collector, launch, program, run } = await reportingApp(context);
    const noInspector = [
      '--import',
      `data:text/javascript,Object.defineProperty(process.features, 'inspector', { value: false })`,
    ];
    await launch(program(`${BUSY} ${ROWS} busy(1000); for (;;) grow(), busy(2);`), { flags: [...HEAP, ...noInspector] })
      .ended;
    await run(program('await tell()'));
    expect(collector.logs).toMatchObject([{ severityNumber: 21, report: { layers: [{ code: 'memory.exhausted' }] } }]);
    expect(collector.logs[0].report.layers[0].frames).toBeUndefined();
  });

  test('garbage and buffers are no shortage of heap', async (context) => {
    const work = `globalThis.kept = Buffer.alloc(300 * 2 ** 20, 1);
      for (let n = 0; n < 2000; n++) { grow(); if (rows.length > 50) rows.shift(); if (n % 20 === 0) await pause(); }`;
    const { collector, ask, child, ended, restart } = await serve(context, work, lean);
    await ask();
    await sleep(2000);
    child.kill('SIGKILL');
    await ended;
    await restart();
    expect(collector.logs).toEqual([]);
  });

  test("a process near its container's limit is reported, and as fatal after it was killed", async (context) => {
    const limit = ['--import', 'data:text/javascript,process.constrainedMemory = () => 300 * 2 ** 20'];
    const work = `for (const kept = []; ; await pause()) if (process.memoryUsage.rss() < 500 * 2 ** 20) kept.push(Buffer.alloc(2 ** 20, 1))`;
    const { collector, ask, arrival, child, ended, restart } = await serve(context, work, {
      flags: limit,
      before: ROWS,
    });
    void ask();
    await arrival();
    child.kill('SIGKILL');
    await ended;
    await restart();
    expect(collector.logs.at(-1)).toMatchObject({
      severityNumber: 21,
      body: expect.stringContaining("of the container's 300 MiB"),
    });
  });
});
