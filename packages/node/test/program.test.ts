import { join } from 'node:path';
import { NotFound, Result, Timeout, capture, mustEnv, wrap } from '@tracefault/node';
import { recordReports, toFailWith } from '@tracefault/node/testing';
import { build } from 'esbuild';
import { describe, expect, test, vi } from 'vitest';
import { startCollector } from '../../../e2e/support/collector.ts';
import { scratchApp } from './app.ts';

expect.extend({ toFailWith });

describe('runMain', () => {
  test('reports a failure, prints its tree with source lines, and sets the exit code', async () => {
    const collector = await startCollector();
    const app = scratchApp({
      'main.ts': `import { annotate, init, mustEnv, runMain, withSpan } from '@tracefault/node';
init({ endpoint: '${collector.url}' });
function connect(): string {
  return mustEnv('DATABASE_URL');
}
await runMain(() => withSpan('migrate', async () => annotate('migrate', connect)));
console.log('after');`,
    });
    await build({
      entryPoints: [join(app.dir, 'main.ts')],
      outfile: join(app.dir, 'main.js'),
      minify: true,
      sourcemap: true,
    });
    const { status, stdout, stderr } = await app.launch().ended;

    expect([status, stdout]).toEqual([1, 'after\n']);
    expect(stderr).toContain('└─ MissingVariable [env.missing]: the environment variable DATABASE_URL is not set');
    expect(stderr).toMatch(/at connect \(main\.ts:4:10\)[^]*> 4 \| +return mustEnv\('DATABASE_URL'\);/);
    expect(collector.logs).toMatchObject([{ severityNumber: 21, traceId: collector.spans[0].traceId }]);
  });

  test.each([
    ['() => {}', 0, ''],
    ['async () => 3', 3, ''],
    ["() => Result.err(new Error('refused'))", 1, 'Error: refused'],
  ])('without init, %s exits with %i', async (main, code, printed) => {
    const app = scratchApp({ 'main.js': `import { Result, runMain } from '@tracefault/node';\nrunMain(${main});` });
    const { status, stderr } = await app.launch().ended;
    expect([status, stderr.split('\n')[0]]).toEqual([code, printed]);
  });
});

test('background reports a detached failure in its trace, and fails neither the span nor the process', async () => {
  const collector = await startCollector();
  await scratchApp({
    'main.js': `import { setTimeout as sleep } from 'node:timers/promises';
      import { NotFound, background, init, withSpan } from '@tracefault/node';
      init({ endpoint: '${collector.url}' });
      await withSpan('request', async () => {
        await background(() => { throw new NotFound('at once'); });
        background(async () => { await sleep(20); throw new Error('later'); }, { job: 7 });
      });`,
  }).run();

  const [{ traceId, status }] = collector.spans;
  expect(status.code).toBe(0);
  expect(collector.logs).toMatchObject([
    { body: 'at once', traceId },
    { body: 'later', traceId, attributes: { 'tracefault.handled': false, 'tracefault.context.job': 7 } },
  ]);
});

test('mustEnv refuses an unset, empty or blank variable', () => {
  for (const [value, state] of [
    [undefined, 'not set'],
    ['', 'empty'],
    [' ', 'empty'],
  ]) {
    vi.stubEnv('SOME_SETTING', value);
    expect(() => mustEnv('SOME_SETTING')).toFailWith('env.missing', { variable: 'SOME_SETTING', state });
  }
  vi.stubEnv('SOME_SETTING', '0');
  expect(mustEnv('SOME_SETTING')).toBe('0');
  vi.unstubAllEnvs();
});

describe('toFailWith', () => {
  const error = wrap(new NotFound('no user'), 'load', { id: '42' });

  test('takes an error, a Result, a function or a promise', async () => {
    expect(error).toFailWith(NotFound, { id: '42' });
    expect(Result.err(error)).toFailWith('not_found');
    expect(() => Result.err(error)).not.toFailWith(Timeout);
    await expect(Promise.reject(error)).toFailWith(/no user/);
    await expect(async () => Result.ok(1)).not.toFailWith(NotFound);
  });

  test('fails the test with the whole chain', async () => {
    expect(() => expect(error).toFailWith(Timeout)).toThrow(
      /expected a failure with Timeout, but got:[^]*load[^]*└─ NotFound/,
    );
    expect(() => expect(error).toFailWith(NotFound, { id: '7' })).toThrow("context { id: '7' }");
    await expect(expect(Promise.resolve(5)).toFailWith(NotFound)).rejects.toThrow('but it gave 5');
  });
});

test('recordReports keeps reports until it is cleared or stopped', () => {
  const recording = recordReports();
  capture('first');
  recording.clear();
  capture('second');
  recording.stop();
  capture('third');
  expect(recording.reports.map((report) => report.layers[0].message)).toEqual(['second']);
});
