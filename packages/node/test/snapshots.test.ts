// The app's thread takes a snapshot, and the SDK's thread does the rest.
import fs from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test, vi } from 'vitest';
import { reportingApp } from './reporting-app.ts';

vi.setConfig({ testTimeout: 180_000 });

const KILL = `process.kill(process.pid, 'SIGKILL');`;

/** Compiles `pay.js`, whose function `name` makes an error. Its names are all of one length, and so is its output. */
function deploy(dir: string, name: string, above = '') {
  const contents = `${above}export function ${name}(): Error {\n  return new Error('declined'); // ACME-7 by ${name}\n}\nexport default ${name};`;
  buildSync({
    stdin: { contents, sourcefile: 'pay.ts', loader: 'ts' },
    outfile: join(dir, 'pay.js'),
    minify: true,
    sourcemap: true,
  });
  // As in a reproducible build.
  for (const file of ['pay.js', 'pay.js.map']) fs.utimesSync(join(dir, file), 1, 1);
}
const PAY = `import pay from './pay.js';`;
const originOf = ({ report }) => report.layers[0].frames[0];

test.concurrent(
  "frames are mapped, also in a span's event, although the app's thread reads no file",
  async (context) => {
    const { collector, run, program, dir } = await reportingApp(context);
    deploy(dir, 'charge');
    const seen = await run(
      program(`${PAY} import fs from 'node:fs';
      const read = [];
      const { openSync } = fs;
      fs.openSync = (path, ...rest) => (read.push(path), openSync(path, ...rest));
      (await import('node:module')).syncBuiltinESMExports();
      withSpan('job', () => capture(pay()));
      await sdk.flush(30000);
      console.log(JSON.stringify(read.filter((path) => !path.includes('node_modules') && !path.endsWith('.ndjson'))));`),
    );
    expect(seen).toEqual([]);
    const [log] = collector.logs;
    expect(originOf(log)).toEqual({
      function: 'charge',
      file: 'pay.ts',
      line: 2,
      column: 10,
      inApp: true,
      mapped: true,
      source: expect.anything(),
    });
    expect(collector.spans[0].events[0].attributes).toEqual({ ...log.attributes, 'tracefault.report': undefined });
  },
);

test.concurrent('a snapshot that a killed process has left is mapped while the code is the same', async (context) => {
  const { collector, launch, run, program, dir } = await reportingApp(context);
  deploy(dir, 'charge');
  await launch(program(`${PAY} capture(pay()); ${KILL}`)).ended;
  await run(program(`${PAY} capture(pay()); await tell()`));
  const [left, live] = collector.logs;
  expect(originOf(left)).toMatchObject({ function: 'charge', file: 'pay.ts', line: 2 });
  expect(left.report.fingerprint).toBe(live.report.fingerprint);
});

test.concurrent('after a deploy, it is not mapped against the other code', async (context) => {
  const { collector, launch, run, program, dir } = await reportingApp(context);
  deploy(dir, 'charge');
  await launch(program(`${PAY} capture(pay()); ${KILL}`)).ended;
  deploy(dir, 'refund', '\n\n');
  await run(program('await tell()'));
  expect(originOf(collector.logs[0])).toMatchObject({
    file: 'pay.js',
    line: 1,
    unmapped: expect.stringContaining('has changed'),
  });
  expect(JSON.stringify(collector.logs)).not.toContain('refund');
});

test.concurrent(
  'an error that has waited through an outage and a deploy has the frames of its own code',
  async (context) => {
    const { collector, launch, run, program, dir } = await reportingApp(context);
    await collector.stop();
    deploy(dir, 'charge');
    await launch(program(`${PAY} throw pay();`)).ended;
    deploy(dir, 'refund', '\n\n');
    await collector.resume();
    await run(program('await tell()'));
    expect(originOf(collector.logs[0])).toMatchObject({ function: 'charge', file: 'pay.ts', line: 2 });
  },
);

test.concurrent(
  "the app's own rules hold on disk, for source lines, and after a restart without them",
  async (context) => {
    const { collector, launch, run, program, dir, files } = await reportingApp(context);
    deploy(dir, 'charge');
    const body = `${PAY} (await import('@tracefault/node')).configure({ redact: { values: [/ACME-\\d/] } });
    capture(pay()); await sdk.flush(30000);
    capture(new Error('key ACME-7', { cause: pay() }), { context: { password: 'hunter2hunter2' } }); ${KILL}`;
    await launch(program(body)).ended;
    expect(files().map((file) => fs.readFileSync(file, 'utf8'))).toEqual([expect.not.stringMatching(/ACME|hunter2/)]);
    await run(program('await tell()'));
    expect(originOf(collector.logs[0]).source.line).toContain('[redacted] by charge');
    expect(collector.logs).toHaveLength(2);
    expect(JSON.stringify(collector.logs)).not.toMatch(/ACME-7|hunter2/);
  },
);

test.concurrent.for([
  ['copied over it with old times', `fs.cpSync('next', 'live', { recursive: true, preserveTimestamps: true })`],
  ['swapped with its folder', `fs.renameSync('live', 'former'); fs.renameSync('next', 'live')`],
])('a running process is not mapped against a build that is %s', async ([, replace], context) => {
  const { collector, run, program, dir } = await reportingApp(context);
  deploy(join(dir, 'live'), 'charge');
  deploy(join(dir, 'next'), 'refund');
  const next = join(dir, 'next/pay.js');
  fs.writeFileSync(next, fs.readFileSync(next, 'utf8').replace('declined', 'rejected'));
  await run(
    program(`import pay from './live/pay.js'; import fs from 'node:fs'; ${replace}; capture(pay()); await tell()`),
  );
  expect(originOf(collector.logs[0])).toMatchObject({
    file: 'live/pay.js',
    unmapped: expect.stringContaining('changed'),
  });
});

test.concurrent('a file that was written after the start, and loaded after that, is mapped', async (context) => {
  const { collector, run, program, dir } = await reportingApp(context);
  deploy(join(dir, 'next'), 'charge');
  await run(
    program(`import fs from 'node:fs'; fs.cpSync('next', 'live', { recursive: true });
    capture((await import('./live/pay.js')).default()); await tell()`),
  );
  expect(originOf(collector.logs[0])).toMatchObject({ function: 'charge', line: 2, mapped: true });
});

test.concurrent('a source that has been edited since, without a build, lends a snapshot no lines', async (context) => {
  const { collector, launch, run, program, dir, write } = await reportingApp(context);
  write({ 'pay.ts': `export default function charge() {\n  return new Error('declined');\n}` });
  buildSync({
    entryPoints: [join(dir, 'pay.ts')],
    outfile: join(dir, 'pay.js'),
    sourcemap: true,
    sourcesContent: false,
  });
  await launch(program(`${PAY} capture(pay()); ${KILL}`)).ended;
  write({ 'pay.ts': `export default function refund() {\n  return new Error('declined');\n}` });
  await run(program('await tell()'));
  expect(originOf(collector.logs[0])).toMatchObject({ file: 'pay.ts', line: 2, mapped: true });
  expect(JSON.stringify(collector.logs)).not.toContain('refund');
});

const countsOf = (logs) => {
  const counts = {};
  for (const { body, attributes } of logs) counts[body] = (counts[body] ?? 0) + (attributes['tracefault.count'] ?? 1);
  return counts;
};
const LIMITED = { rateLimit: { perSecond: 1 } };

test.concurrent("a storm's journal stays small, and its count survives SIGKILL", async (context) => {
  const { collector, launch, run, program, files } = await reportingApp(context);
  await launch(program(`for (let n = 0; n < 5000; n++) fail('a'); ${KILL}`, { rateLimit: { perSecond: 0.001 } })).ended;
  expect(files().reduce((sum, file) => sum + fs.statSync(file).size, 0)).toBeLessThan(10_000);
  await run(program('await tell()'));
  expect(countsOf(collector.logs)).toEqual({ a: 5000 });
});

test.concurrent.for([
  ['what they say', `(what) => new Error(what)`],
  ['what a thrown text says', `(what) => what`],
  ['their code', `(what) => Object.assign(new Error(what.replace(/./g, '')), { code: what })`],
  [
    'all but a failed connection beside them',
    `(what) => new AggregateError([new Error(what), new Error('connect ECONNREFUSED 127.0.0.1:5432')])`,
  ],
  ['a caller far below', `(what) => ({ locked: () => deep(), missing: () => deep() })[what]()`],
])('errors that differ in %s do not share a count', async ([, make], context) => {
  const { collector, run, program } = await reportingApp(context);
  const body = `const a = () => new Error(), b = () => a(), c = () => b(), d = () => c(), deep = () => d();
    const make = ${make};
    for (let n = 0; n < 205; n++) { const what = n < 200 ? 'locked' : 'missing'; capture(make(what), { context: { what } }); }
    await tell()`;
  await run(program(body, LIMITED));
  const byWhat = collector.logs.map((log) => ({ ...log, body: log.report.context.what }));
  expect(countsOf(byWhat)).toEqual({ locked: 200, missing: 5 });
});

test.concurrent('a storm whose messages never repeat is limited too', async (context) => {
  const { collector, run, program } = await reportingApp(context);
  const word = `[...String(n)].map((digit) => 'ghijklmnop'[digit]).join('')`;
  expect(
    await run(program(`for (let n = 0; n < 5000; n++) fail('no ' + ${word} + ' here'); await tell()`, LIMITED)),
  ).toMatchObject({ sent: 5000 });
  expect(collector.logs.length).toBeLessThan(1000);
});

test.concurrent('a storm whose stacks never repeat is limited too', async (context) => {
  const { collector, run, program } = await reportingApp(context);
  const body = `Error.stackTraceLimit = 20;
    const down = (n) => (n === 0 ? new Error('a') : n % 2 ? odd(n >> 1) : even(n >> 1)), odd = (n) => down(n), even = (n) => down(n);
    for (let n = 0; n < 5000; n++) capture(down(n)); await tell()`;
  expect(await run(program(body, LIMITED))).toMatchObject({ sent: 5000 });
  expect(collector.logs.length).toBeLessThan(450);
});

test.concurrent(
  'without a rate limit, errors that come faster than the thread takes them wait on disk',
  async (context) => {
    const { collector, run, program, files } = await reportingApp(context);
    const body = `for (let n = 0; n < 3000; n++) fail(n + ' ' + 'x'.repeat(2000)); await tell(120000)`;
    expect(await run(program(body))).toMatchObject({ flushed: true, sent: 3000, pending: 0 });
    expect(new Set(collector.messages()).size).toBe(3000);
    expect(collector.logs.every((log) => originOf(log).source)).toBe(true);
    expect([collector.logs.length, files()]).toEqual([3000, []]);
  },
);

test.concurrent(
  "Tempo's first 2,048 bytes of a stack show where the error arose, in its record and on its span",
  async (context) => {
    const { collector, run, program, dir } = await reportingApp(context);
    deploy(dir, 'charge');
    await run(
      program(`${PAY} let error = pay();
      for (let n = 0; n < 12; n++) error = new Error('step '.repeat(60), { cause: error });
      withSpan('job', () => capture(error)); await tell()`),
    );
    for (const { attributes } of [collector.logs[0], collector.spans[0].events[0]]) {
      expect(String(attributes['exception.stacktrace']).slice(0, 2048)).toContain(
        'declined\n    at charge (pay.ts:2:10)',
      );
    }
  },
);

test.concurrent(
  'a bundled and minified app maps and sends from the thread, with no package beside it',
  async (context) => {
    const { collector, launch, program, dir, spool } = await reportingApp(context);
    const entry = program(`function charge() { throw new Error('declined'); } withSpan('job', () => charge());`);
    const outfile = join(spool, 'out/app.cjs');
    buildSync({
      entryPoints: [join(dir, entry)],
      outfile,
      bundle: true,
      platform: 'node',
      minify: true,
      keepNames: true,
      sourcemap: true,
      logLevel: 'silent',
    });
    const guard = `data:text/javascript,import M from 'node:module'; const load = M._load;
    M._load = (name, ...rest) => { if (!M.isBuiltin(name) && !name.endsWith('app.cjs')) throw new Error(name); return load(name, ...rest); };`;
    expect((await launch(outfile, { flags: ['--import', guard] }).ended).status).toBe(1);
    expect(collector.logs.map(originOf)).toMatchObject([{ function: 'charge', mapped: true }]);
    expect(collector.spans.map(({ name }) => name)).toEqual(['job']);
  },
);

test.concurrent.for(['http/protobuf', 'http/json'])(
  "a span's links and trace state, and any log body, cross to the thread as %s",
  async (protocol, context) => {
    const { collector, run, program } = await reportingApp(context);
    const body = `import { ROOT_CONTEXT, createTraceState, trace } from '@opentelemetry/api';
    import { logs } from '@opentelemetry/api-logs';
    const ids = (digit, state) => ({ traceId: digit.repeat(32), spanId: digit.repeat(16), traceFlags: 1, traceState: createTraceState(state) });
    const links = [{ context: ids('2', 'linked=yes'), attributes: { why: 'batch' } }];
    trace.getTracer('shop').startSpan('job', { links }, trace.setSpanContext(ROOT_CONTEXT, ids('1', 'own=yes'))).end();
    for (const body of ['text', { id: 7, method() {} }, new Proxy({ id: 8 }, {})]) logs.getLogger('shop').emit({ body });
    await tell()`;
    expect(await run(program(body, { protocol }))).toMatchObject({ flushed: true, warnings: [] });
    expect(collector.logs.map(({ body }) => body)).toEqual(['text', { id: 7 }, { id: 8 }]);
    expect(collector.spans).toMatchObject([{ name: 'job', traceId: '1'.repeat(32), parentSpanId: '1'.repeat(16) }]);
    expect(String(collector.requests.find(({ path }) => path.includes('traces'))!.body)).toMatch(
      /own=yes[^]*linked=yes/,
    );
  },
);
