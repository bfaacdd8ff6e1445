import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { start } from '../../../e2e/support/processes.ts';
import { reportingApp } from './reporting-app.ts';

// Several processes a test, and several tests at once, on machines with few cores.
vi.setConfig({ testTimeout: 180_000 });

test.concurrent(
  'four processes, two of them killed, share one private spool, and four more send it once',
  async (context) => {
    const { collector, launch, run, program, files, spool } = await reportingApp(context);
    const names = ['a', 'b', 'c', 'd'];
    await collector.stop();
    const write = (name: string, index: number) =>
      program(`for (let n = 1; n <= 10; n++) { fail('${name}' + n); await sdk.flush(0); }
      ${index % 2 ? "process.kill(process.pid, 'SIGKILL')" : ''}`);
    const ends = await Promise.all(names.map((name, index) => launch(write(name, index)).ended));
    expect(ends.map(({ signal }) => signal)).toEqual([null, 'SIGKILL', null, 'SIGKILL']);
    const modes = fs
      .readdirSync(spool, { recursive: true, encoding: 'utf8' })
      .map((name) => fs.statSync(join(spool, name)).mode & 0o777);
    expect(new Set(modes)).toEqual(new Set([0o700, 0o600]));

    await collector.resume();
    const results = await Promise.all(names.map(() => run(program('await tell()'))));
    expect(results.reduce((sum, { sent }) => sum + sent, 0)).toBe(40);
    expect(collector.logs).toHaveLength(40);
    expect(new Set(collector.messages()).size).toBe(40);
    expect(files()).toEqual([]);
  },
);

test.concurrent(
  'format 1 is sent, a torn file costs its torn record, and a newer file is left alone',
  async (context) => {
    const { collector, run, program, files } = await reportingApp(context);
    await collector.stop();
    // It exits before any timer can seal a batch, so that all three are in one file.
    await run(program(`fail('a', 'b', 'torn'); process.exit()`));
    const [file] = files();
    fs.truncateSync(file, fs.statSync(file).size - 20);
    fs.copyFileSync(
      new URL('fixtures/spool-v1.ndjson', import.meta.url),
      join(dirname(file), `${Date.now()}-sample-4.v1.ndjson`),
    );
    const newer = join(dirname(file), `${Date.now()}-0-1.v3.ndjson`);
    fs.writeFileSync(newer, 'from the future');

    await collector.resume();
    expect(await run(program('await tell()'))).toMatchObject({
      flushed: false,
      sent: 6,
      dropReasons: { 'spool file torn': 1 },
      warnings: [expect.stringContaining('newer tracefault')],
    });
    expect(collector.logs).toMatchObject([
      { body: 'a' },
      { body: 'b' },
      {
        body: 'café closed',
        severityNumber: 21,
        traceId: '4bf92f3577b34da6a3ce929d0e0e4736',
        resource: { 'service.version': '0.9.0' },
      },
      { body: 'storm', attributes: { 'tracefault.count': 3 } },
    ]);
    expect(files()).toEqual([newer]);
    expect(fs.readFileSync(newer, 'utf8')).toBe('from the future');
  },
);

test.concurrent('errors wait in memory when the disk takes no more', async (context) => {
  const { collector, program, files, dir, spool } = await reportingApp(context);
  const args = ['-c', 'ulimit -f 1 && exec "$@"', 'sh', process.execPath, program(`fail('a', 'b'); await tell()`)];
  const { stdout } = await start('sh', args, { cwd: dir, env: { TMPDIR: spool } }).ended;
  expect(JSON.parse(stdout)).toMatchObject({ flushed: true, warnings: [expect.stringContaining('(EFBIG)')] });
  expect(collector.messages()).toEqual(['a', 'b']);
  expect(files()).toEqual([]);
});

test.concurrent('a crash is delivered although the folder is read-only', async (context) => {
  const { collector, launch, program, spool } = await reportingApp(context);
  fs.chmodSync(spool, 0o555);
  // A quick answer would spare the first error the attempt to write.
  collector.behaviour = () => new Promise((resolve) => setTimeout(resolve, 300));
  // Root may write anywhere, and the other user may not be able to read the checkout. So an SDK without a spool goes
  // first, and loads all code.
  const options = JSON.stringify({ service: 'shop', endpoint: collector.url, deadlineMs: 20_000 });
  const { status, stdout } = await launch(
    program(
      `fail('warm'); await sdk.flush(30000);
      const second = init(${options});
      withSpan('warm', () => {}); await second.flush(30000);
      if (process.getuid() === 0) process.setuid(65534);
      fail('a');
      console.log(JSON.stringify({ flushed: await second.flush(30000), ...second.diagnostics() }));
      throw new Error('crash');`,
      { spool: false },
    ),
  ).ended;
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({ flushed: true, warnings: [expect.stringContaining('(EACCES)')] });
  expect(collector.messages()).toEqual(['warm', 'a', 'crash']);
});

test.for(['http/protobuf', 'http/json'])(
  'sending %s loads no file, which a process may have lost the right to',
  async (protocol, context) => {
    const { collector, run, program } = await reportingApp(context);
    const denied = `import Module from 'node:module';
    const load = Module._load;
    Module._load = (name, ...rest) => {
      if (!Module.isBuiltin(name)) throw Object.assign(new Error('permission denied'), { code: 'EACCES' });
      return load(name, ...rest);
    };`;
    expect(await run(program(`${denied} fail('a'); await tell()`, { protocol }))).toMatchObject({
      flushed: true,
      sent: 1,
    });
    expect(collector.logs[0].report.layers[0].frames[0].source.line).toContain('const fail');
  },
);
