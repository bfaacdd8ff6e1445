import { parseStack } from '@tracefault/core';
import { groupReport } from '@tracefault/core/internal';
import { tracefault } from '@tracefault/sourcemaps/esbuild';
import { build } from 'esbuild';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { runInNewContext } from 'node:vm';
import { expect, onTestFinished, test, vi } from 'vitest';
import { mapRecord } from './map-record.ts';

const SOURCE = `function total(cart) {
  const password = 'hunter2-hunter2';
  throw new Error(cart + password.length); // café
}
globalThis.sum = total;
total(1);`;
let builds = 0;

/** Builds, serves and runs the app, and gives the record of its error. */
async function failure({ own, sourcefile = 'src/cart.ts', layers = 1, ...options } = {}) {
  const name = `app-${builds++}.js`;
  const { outputFiles } = await build({
    ...{ stdin: { contents: SOURCE, sourcefile }, outfile: name, write: false, plugins: [tracefault()] },
    ...{ minify: true, format: 'iife', sourcemap: true, ...options },
  });
  const files = Object.fromEntries(
    outputFiles.map(({ path, text }) => [path.endsWith('.map') ? 'map' : 'script', text]),
  );
  const asked = [];
  const server = createServer(({ url }, response) => {
    asked.push(url);
    const text = files[url.endsWith('.map') ? 'map' : 'script'];
    if (text instanceof Promise) void text.then((late) => response.end(late));
    else response.writeHead(text ? 200 : 404).end(text);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => (server.close(), server.closeAllConnections(), vi.unstubAllGlobals(), void vi.useRealTimers()));
  const origin = `http://127.0.0.1:${server.address().port}`;
  vi.stubGlobal('location', new URL(origin));

  const page = {};
  const stack = runInNewContext(`try{${files.script}\n}catch(error){error.stack}`, page, `${origin}/${name}`);
  const [debugId] = Object.values(page.__tracefaultDebugIds ?? {});
  const frames = parseStack(stack)
    .slice(0, 2)
    .map((frame) => ({ ...frame, inApp: true, debugId }));
  const layer = (_, at) => ({ type: 'Error', message: 'no', frames, ...(at && { parent: at - 1, relation: 'cause' }) });
  const report = { v: 1, layers: Array.from({ length: layers }, layer) };
  Object.assign(report, groupReport(report, {}, own));
  const attributes = { 'tracefault.report': JSON.stringify(report), 'tracefault.fingerprint': report.fingerprint };
  return { record: { time: 1, severity: 'error', attributes }, files, asked };
}

const reportOf = (record) => JSON.parse(record.attributes['tracefault.report']);
const topOf = (record) => reportOf(record).layers[0].frames[0];

test.each([true, 'external', 'inline'])(
  'frames are mapped and redacted, once, with sourcemap %s',
  async (sourcemap) => {
    const { record, asked } = await failure({ sourcemap });
    const [mapped, again] = await Promise.all([mapRecord(record), mapRecord(record)]);
    expect(topOf(mapped)).toMatchObject({
      file: 'src/cart.ts',
      line: 3,
      function: 'total',
      source: { line: expect.stringContaining('café') },
    });
    expect(topOf(mapped).source.before[1]).toBe("  const password = '[redacted]';");
    expect(mapped.attributes['exception.stacktrace']).toContain('at total (src/cart.ts:3:9)');
    expect(reportOf(mapped)).toMatchObject({
      fingerprint: mapped.attributes['tracefault.fingerprint'],
      grouping: { source: 'mapped' },
    });
    expect([again, await mapRecord(mapped)]).toEqual([mapped, mapped]);
    expect(asked).toHaveLength(sourcemap === 'inline' ? 1 : 2);
  },
);

test("two builds give one group, and the app's own group stays", async () => {
  const groups = new Set();
  for (const options of [{}, { minify: false, plugins: [], sourcefile: 'webpack://shop/./src/cart.ts' }]) {
    groups.add((await mapRecord((await failure(options)).record)).attributes['tracefault.fingerprint']);
  }
  expect(groups.size).toBe(1);
  const { record } = await failure({ own: ['mine'] });
  const mapped = await mapRecord(record);
  expect([topOf(mapped).mapped, reportOf(mapped).fingerprint]).toEqual([true, reportOf(record).fingerprint]);
});

test.each([
  ['missing (HTTP 404)', () => undefined],
  ['it is HTML', () => '<!doctype html>'],
  ['stale', (map) => JSON.stringify({ ...JSON.parse(map), debugId: '01234567-89ab-4def-8123-456789abcdef' })],
])('a frame stays and says why: %s', async (reason, change) => {
  const { record, files } = await failure();
  files.map = change(files.map);
  const mapped = await mapRecord(record);
  expect(topOf(mapped)).toEqual({ ...topOf(record), unmapped: expect.stringContaining(reason) });
  expect(reportOf(mapped).fingerprint).toBe(reportOf(record).fingerprint);
});

test('a late map holds a record for five seconds, and serves the next', async () => {
  const { record, files } = await failure();
  const { map } = files;
  let arrive;
  files.map = new Promise((resolve) => (arrive = resolve));
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  const mapping = mapRecord(record);
  vi.advanceTimersByTime(5000).useRealTimers();
  expect(topOf(await mapping).unmapped).toContain('did not arrive');
  arrive(map);
  const next = topOf(await mapRecord(await mapping));
  expect([next.file, next.unmapped]).toEqual(['src/cart.ts', undefined]);
});

test('a report that has grown is fitted again', async () => {
  const mapped = await mapRecord((await failure({ layers: 90 })).record);
  expect(reportOf(mapped).omitted.sourceLines).toBeGreaterThan(0);
});

test('a script on another origin is fetched by the URL that it ran from', async () => {
  const { record, asked } = await failure();
  const { file, debugId } = topOf(record);
  vi.stubGlobal('location', new URL('http://localhost'));
  vi.stubGlobal('__tracefaultDebugIds', { [`Error\n    at ${file}?v=2:1:1`]: debugId });
  expect(topOf(await mapRecord(record)).file).toBe('src/cart.ts');
  expect(asked[0]).toMatch(/\.js\?v=2$/);
});

test("a script that is not the page's is not fetched, and what is no report passes through", async () => {
  const { record, asked } = await failure({ plugins: [] });
  vi.stubGlobal('location', new URL('http://localhost'));
  for (const given of [
    record,
    { ...record, attributes: {} },
    { ...record, attributes: { 'tracefault.report': '{"v":1}' } },
  ]) {
    expect(await mapRecord(given)).toBe(given);
  }
  expect(asked).toEqual([]);
});
