import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import type { Behaviour } from '../../../e2e/support/collector.ts';
import { reportingApp } from './reporting-app.ts';

// Several processes a test, and several tests at once, on machines with few cores.
vi.setConfig({ testTimeout: 180_000 });

const JSON_PROTOCOL = { protocol: 'http/json' };
const noLogs: Behaviour = ({ path }, response) => path.endsWith('logs') && response.writeHead(404).end();

test.concurrent(
  'a collector that refuses, is busy and resets gets everything once when it returns',
  async (context) => {
    const troubles = [429, 502, 503, 504, 'reset'];
    const { collector, launch, program, files } = await reportingApp(context, (_, response) => {
      const trouble = troubles.shift();
      if (trouble === 'reset') return response.destroy();
      return trouble && response.writeHead(Number(trouble), { 'retry-after': trouble === 429 ? '1' : '0' }).end();
    });
    await collector.stop();
    // Each flush cuts our own back-off short, but must not cut the server's.
    const { output, ended } = launch(
      program(`fail('a', 'b'); void sdk.flush(1); await until(() => sdk.diagnostics().lastError); await tell(1);
      while (!(await sdk.flush(100))); await tell();`),
    );
    await vi.waitUntil(() => output.stdout, 120_000);
    await collector.resume();
    const [down, up] = (await ended).stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));

    expect(down).toMatchObject({ flushed: false, sent: 0, pending: 2, spooled: 2, dropped: 0 });
    expect(down.lastError).toMatch(/ECONNREFUSED.*is a collector listening/);
    expect(up).toMatchObject({ flushed: true, sent: 2, pending: 0, dropped: 0 });
    expect(collector.messages()).toEqual(['a', 'b']);
    expect(collector.requests).toHaveLength(6);
    expect(collector.requests[1].time - collector.requests[0].time).toBeGreaterThanOrEqual(990);
    expect(files()).toEqual([]);
  },
);

test.concurrent(
  "the next run sends what was not acknowledged, and only that, with the first run's resource",
  async (context) => {
    const statuses = [413, 0];
    const { collector, run, program, files } = await reportingApp(context, (_, response) => {
      const status = statuses.shift() ?? 503;
      return status && response.writeHead(status, { 'retry-after': '600' }).end();
    });
    // Without a turn of the event loop, so that the first request has all four however slow the machine is.
    await run(program(`fail('a', 'b', 'c', 'd'); process.exit()`, { release: '1' }));
    expect(collector.messages()).toEqual(['a', 'b']);

    collector.behaviour = undefined;
    expect(await run(program(`fail('e'); await tell()`, { release: '2' }))).toMatchObject({
      flushed: true,
      sent: 3,
      dropped: 0,
    });
    expect(collector.logs.map((log) => `${log.body}${log.resource['service.version']}`)).toEqual([
      'a1',
      'b1',
      'c1',
      'd1',
      'e2',
    ]);
    expect(files()).toEqual([]);
  },
);

test.concurrent('what a late exit listener gets delivered leaves the spool', async (context) => {
  const { collector, run, program, files } = await reportingApp(
    context,
    (_, response) => collector.requests.length <= 4 && response.writeHead(503).end(),
  );
  await run(program(`fail('early'); process.on('exit', () => fail('late'));`));
  expect(collector.messages()).toEqual(['early', 'late']);
  expect(files()).toEqual([]);
});

test.concurrent(
  'a refusal never blocks the queue, is named without the key, and the counts add up',
  async (context) => {
    const { collector, launch, program, files } = await reportingApp(context, ({ body, headers }, response) => {
      const [, status] = /"refuse (\d+)"/.exec(String(body)) ?? [];
      const partialSuccess = { rejectedLogRecords: '1', errorMessage: 'too old' };
      const answer = status === '200' ? { partialSuccess } : { message: `no use for ${headers['x-team']}` };
      return status && response.writeHead(Number(status)).end(JSON.stringify(answer));
    });
    const { stdout } = await launch(
      program(
        `for (const status of [400, 401, 200]) { fail('refuse ' + status); await tell(); }
      fail('a', 'refuse 413', 'b'); await tell(); fail('c'); await tell();`,
        { ...JSON_PROTOCOL, headers: { 'x-team': 'planted-value' } },
      ),
    ).ended;
    const steps = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));

    expect(steps.map(({ flushed }) => flushed)).toEqual([false, false, false, false, true]);
    expect(steps.map(({ sent, dropped, pending }) => sent + dropped + pending)).toEqual([1, 2, 3, 6, 7]);
    const causes = [
      /400 \(no use for/,
      /401.*check the credentials/,
      /rejected 1 records \(too old\)/,
      /413.*raise the size/,
    ];
    causes.forEach((cause, index) => expect(steps[index].lastError).toMatch(cause));
    expect(steps[4].dropReasons).toEqual({
      'HTTP 400': 1,
      'HTTP 413': 1,
      'rejected by the receiver': 1,
    });
    expect(stdout).not.toContain('planted');
    expect(collector.messages()).toEqual(['a', 'b', 'c']);
    expect(files().map((file) => readFileSync(file, 'utf8'))).toEqual([expect.stringContaining('refuse 401')]);
  },
);

test.concurrent('flush is false when a span was refused', async (context) => {
  const { run, program } = await reportingApp(
    context,
    ({ path }, response) => path.endsWith('traces') && response.writeHead(400).end(),
  );
  expect(await run(program(`withSpan('job', () => fail('a')); await tell()`))).toMatchObject({
    flushed: false,
    sent: 1,
    warnings: ['spans were dropped because the backend answered 400'],
  });
});

test.concurrent.for([
  ['a backend without logs', {}],
  ["signal: 'span'", { signal: 'span' }],
] as const)('%s gets each error once on a span', async ([, options], context) => {
  const { collector, launch, program, files } = await reportingApp(context, noLogs);
  const { status } = await launch(
    program(
      `import { context, trace } from '@opentelemetry/api';
      const unsampled = trace.setSpanContext(context.active(), { traceId: 'a'.repeat(32), spanId: 'b'.repeat(16), traceFlags: 0 });
      const round = (n) => {
        fail('bare ' + n);
        withSpan('job', () => fail('traced ' + n));
        context.with(unsampled, () => withSpan('job', () => fail('unsampled ' + n)));
      };
      round(1); await sdk.flush(30000); round(2);
      withSpan('open', () => new Promise(() => setTimeout(() => { throw new Error('crash'); })));`,
      options,
    ),
  ).ended;

  const events = collector.spans.flatMap(({ events, traceId }) =>
    events.map(({ attributes }) => [attributes['exception.message'], traceId]),
  );
  expect(status).toBe(1);
  expect(
    events
      .map(([message]) => message)
      .sort()
      .join(),
  ).toBe('bare 1,bare 2,crash,traced 1,traced 2,unsampled 1,unsampled 2');
  expect(events).toContainEqual(['unsampled 1', 'a'.repeat(32)]);
  expect(files()).toEqual([]);
});

test.concurrent("without logs, an error outlives its span's loss from a full queue", async (context) => {
  const { collector, run, program } = await reportingApp(context);
  const body = `withSpan('kept', () => {}); withSpan('lost', () => fail('a')); await tell()`;
  const result = await run(program(body, { signal: 'span' }), {
    env: { OTEL_BSP_MAX_QUEUE_SIZE: '1', OTEL_BSP_MAX_EXPORT_BATCH_SIZE: '1' },
  });
  expect(result).toMatchObject({ sent: 1, warnings: ['spans were dropped because their queue was full'] });
  expect(collector.spans.flatMap(({ events }) => events)).toMatchObject([{ attributes: { 'exception.message': 'a' } }]);
});

test.concurrent('without logs, an error is sent only once its span is, and outlives that span', async (context) => {
  const { collector, run, program, files } = await reportingApp(context, ({ body }, response) => {
    if (body.includes('refused-span')) return response.writeHead(400).end();
    return body.includes('delayed-span') && response.writeHead(503, { 'retry-after': '600' }).end();
  });
  const body = `const steps = [];
    const step = async () => steps.push([await sdk.flush(30000), sdk.diagnostics().sent, sdk.diagnostics().pending]);
    for (const name of ['kept', 'refused', 'delayed']) {
      await withSpan(name + '-span', async () => { fail(name); await step(); });
      if (name !== 'delayed') await step();
    }
    console.log(JSON.stringify(steps));`;
  const seen = () =>
    collector.spans.flatMap(({ name, events }) =>
      events.map(({ attributes }) => `${attributes['exception.message']} on ${name}`),
    );

  // Whether flush succeeded, how many are sent, and how many pending.
  expect((await run(program(body, { signal: 'span' }))).join(' ')).toBe(
    'false,0,1 true,1,0 false,1,1 false,2,0 false,2,1',
  );
  expect(seen()).toEqual(['kept on kept-span', 'refused on exception']);
  await run(program('await tell()', { signal: 'span' }));
  expect(seen().slice(2)).toEqual(['delayed on exception']);
  expect(files()).toEqual([]);
});

test.concurrent(
  "a signal's own URL is tried as it is, then completed, and a receiver's warning is kept",
  async (context) => {
    const { collector, run, program } = await reportingApp(context, ({ path }, response) =>
      path === '/' ? response.writeHead(404).end() : response.end('{"partialSuccess":{"errorMessage":"use gzip"}}'),
    );
    const result = await run(program(`fail('a'); await tell()`, { ...JSON_PROTOCOL, endpoint: undefined }), {
      env: { OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: collector.url, OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: collector.url },
    });
    expect(collector.requests.map(({ path }) => path)).toEqual(['/', '/v1/logs']);
    expect(result).toMatchObject({ flushed: true, sent: 1, warnings: [expect.stringContaining('warning (use gzip)')] });
  },
);

test.concurrent('404 for both signals is named as a wrong path, and does not switch logs off', async (context) => {
  const { collector, run, program } = await reportingApp(
    context,
    (_, response) => collector.requests.length <= 2 && response.writeHead(404).end(),
  );
  const result = await run(program(`fail('lost'); await tell(); fail('found'); await tell()`));
  expect(result).toMatchObject({ route: 'queue', sent: 1, dropReasons: { 'HTTP 404': 1 } });
  expect(result.warnings).toEqual([expect.stringContaining('404 for both logs and traces')]);
  expect(result.lastError).toContain('check the path of the endpoint');
  expect(collector.messages()).toEqual(['found']);
});
