import { once } from 'node:events';
import { type AddressInfo, connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { createServer } from 'node:tls';
import { build } from 'esbuild';
import { expect, test, vi } from 'vitest';
import { scratchApp } from './app.ts';
import { makeCertificate } from './certificate.ts';
import { reportingApp } from './reporting-app.ts';

// Several processes a test, and several tests at once, on machines with few cores.
vi.setConfig({ testTimeout: 180_000 });

test.concurrent(
  'where threads are forbidden, flush delivers and the rest waits for the next start',
  async (context) => {
    const { collector, launch, run, program } = await reportingApp(context);
    const permission = process.allowedNodeEnvironmentFlags.has('--permission')
      ? '--permission'
      : '--experimental-permission';
    const flags = [permission, '--allow-fs-read=*', '--allow-fs-write=*'];
    if (process.allowedNodeEnvironmentFlags.has('--allow-net')) flags.push('--allow-net');
    const { status, stdout } = await launch(program(`fail('a'); await tell(); throw new Error('crash')`), { flags })
      .ended;
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      flushed: true,
      warnings: [expect.stringContaining('no sender thread')],
    });
    expect(collector.messages()).toEqual(['a']);
    await run(program('await tell()'));
    expect(collector.messages()).toEqual(['a', 'crash']);
  },
);

test.concurrent('a request that is under way at a crash is awaited, and not sent again', async (context) => {
  const { collector, launch, program, write, files } = await reportingApp(context, async () => {
    write({ arrived: '' });
    await setTimeout(300);
  });
  const body = `const { existsSync } = await import('node:fs');
    fail('a'); await until(() => existsSync('arrived')); throw new Error('crash');`;
  expect((await launch(program(body)).ended).status).toBe(1);
  expect([collector.messages(), files()]).toEqual([['a', 'crash'], []]);
});

test.concurrent("the app's mock of node:http does not see the requests", async (context) => {
  const { collector, run, program } = await reportingApp(context);
  const body = `(await import('node:http')).default.request = () => process.exit(3); fail('a'); await tell();`;
  expect([(await run(program(body))).flushed, collector.messages()]).toEqual([true, ['a']]);
});

test.concurrent(
  'the first error in a callback loads no parser, and plain HTTP neither fetch nor TLS',
  async (context) => {
    const { collector, run, program } = await reportingApp(context);
    const body = `const { createRequire } = await import('node:module');
    process.once('job', () => { capture(new Error('a')); }).emit('job');
    await sdk.flush(30000);
    console.log(JSON.stringify([...process.moduleLoadList, ...Object.keys(createRequire(import.meta.url).cache)]));`;
    const loaded = await run(program(body));
    expect(collector.logs[0].report.layers[0].frames[0].source.within).toBe('once job');
    expect(loaded).toContain('NativeModule http');
    expect(loaded.filter((name) => /@babel|undici|^NativeModule (tls|zlib)$/.test(name))).toEqual([]);
  },
);

test.concurrent('https names the variable for an unknown certificate, and works with it', async (context) => {
  const { collector, run, program, dir } = await reportingApp(context);
  const server = createServer(await makeCertificate(dir), (socket) =>
    pipeline(socket, connect(Number(new URL(collector.url).port), '127.0.0.1'), socket, () => {}),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  context.onTestFinished(() => void server.close());
  const endpoint = `https://127.0.0.1:${(server.address() as AddressInfo).port}`;

  const untrusted = await run(
    program(`fail('a'); await until(() => sdk.diagnostics().lastError); await tell(1)`, { endpoint, deadlineMs: 0 }),
  );
  expect(untrusted.lastError).toContain('OTEL_EXPORTER_OTLP_CERTIFICATE');
  await run(program(`fail('b')`, { endpoint }), { env: { OTEL_EXPORTER_OTLP_CERTIFICATE: 'cert.pem' } });
  expect(collector.messages()).toEqual(['a', 'b']);
});

test.concurrent(
  'a thread that is ended during a handshake sends nothing to a server that is not trusted',
  async (context) => {
    const { run, program, dir } = await reportingApp(context);
    await makeCertificate(dir);
    // Another init ends the thread. Only a server in the same program can do that just as its certificate arrives.
    const body = `const { readFileSync } = await import('node:fs');
    const { once } = await import('node:events');
    const received = [];
    const server = (await import('node:tls')).createServer(
      { key: readFileSync('key.pem'), cert: readFileSync('cert.pem') },
      (socket) => socket.on('error', () => {}).on('data', (data) => received.push(data.length)),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    for (let round = 0; round < 12; round++) {
      init({ endpoint: 'https://127.0.0.1:' + server.address().port, spool: false, deadlineMs: 0 });
      fail('a');
      await once(server, 'keylog');
      await new Promise(setImmediate);
    }
    server.close(() => console.log(JSON.stringify(received)));`;
    expect(await run(program(body))).toEqual([]);
  },
);

// Apps add this line to an ES module that esbuild makes, for their own CommonJS dependencies.
const REQUIRE =
  "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);";

test.concurrent.for([
  ['cjs', 'out.cjs', ''],
  ['esm', 'out.mjs', ''],
  ['esm', 'out.mjs', REQUIRE],
] as const)(
  'bundled into one %s file, away from node_modules, it delivers a crash',
  async ([format, file, js], context) => {
    const { collector, program, dir } = await reportingApp(context);
    const alone = scratchApp({}, context.onTestFinished, tmpdir());
    const entryPoints = [join(dir, program(`withSpan('job', () => { throw new Error('bundled'); })`))];
    await build({
      entryPoints,
      outfile: join(alone.dir, file),
      bundle: true,
      platform: 'node',
      format,
      banner: { js },
    });
    const { status, stderr } = await alone.launch(file).ended;
    expect([status, stderr]).toEqual([1, expect.stringContaining('Error: bundled')]);
    expect(collector.logs).toMatchObject([{ body: 'bundled', traceId: collector.spans[0].traceId }]);
  },
);
