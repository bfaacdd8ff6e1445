// One large or slow thing ends nothing else.
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { TRACE_ID, attributes, post, traces } from './requests.ts';
import { bytesIn, failure, serve } from './serving.ts';
import { times } from './store/records.ts';

const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=256' };
const MIB = 2 ** 20;

const spanAt = (n, values = {}) => ({
  ...{ traceId: TRACE_ID, spanId: `${n + 1}`.padStart(16, '0'), name: 'work', attributes: attributes(values) },
  ...{ startTimeUnixNano: `${Date.now()}000000`, endTimeUnixNano: `${Date.now()}000000` },
});

test('a trace that is too large for one answer comes in pages, each span once', async () => {
  const { url, api } = await serve([], SMALL_HEAP);
  const query = { 'db.query.text': '($1,$2,$3),'.repeat(1400) };
  for (let batch = 0; batch < 4; batch++) {
    await post(`${url}/v1/traces`, traces(times(500, (n) => spanAt(500 * batch + n, query))));
  }
  const pages = [await api(`/traces/${TRACE_ID}`)];
  while (pages.at(-1).next) pages.push(await api(`/traces/${TRACE_ID}?cursor=${pages.at(-1).next}`));
  const ids = pages.flatMap(({ spans }) => spans.map(({ spanId }) => spanId));
  expect([pages.length > 1, ids.length, new Set(ids).size]).toEqual([true, 2000, 2000]);
});

test('a source map is used, or refused as too large for the heap', async () => {
  const { url, send, api } = await serve([], SMALL_HEAP);
  async function upload(debugId, fields) {
    const map = { version: 3, sources: ['a.ts'], names: [], mappings: 'AAAA', debugId, ...fields };
    const response = await post(`${url}/api/sourcemaps`, map);
    return response.ok ? 'stored' : (await response.json()).detail;
  }
  const refused = expect.stringContaining("too large for the dashboard's heap");
  expect([
    await upload('mappings', { mappings: `AAAA${',CAAC'.repeat(4 * MIB)}` }),
    await upload('wide', { sourcesContent: [`€${'x'.repeat(45 * MIB)}`] }),
    await upload('names', { names: Array(8 * MIB).fill('a') }),
  ]).toEqual(['stored', refused, refused]);

  const frames = [{ file: 'http://shop.test/a.js', line: 1, column: 9, debugId: 'mappings', inApp: true }];
  const report = JSON.stringify({ v: 1, layers: [{ type: 'Boom', message: 'x', frames }] });
  await send([failure('Boom', { 'tracefault.id': 'e1', 'tracefault.report': report })]);
  expect((await api('/events/e1')).report.layers[0].frames).toMatchObject([{ file: 'a.ts' }]);
});

test('a sender that stalls loses its room to others, and is told so', async () => {
  const { url } = await serve();
  const headers = { 'content-type': 'application/json', 'content-length': 30 * MIB };
  const stalled = request(`${url}/v1/traces`, { method: 'POST', headers }).on('error', () => undefined);
  await new Promise((done) => stalled.write(Buffer.alloc(29 * MIB, ' '), done));
  // The body has left this process, and the server needs a moment to read it.
  await setTimeout(1000);
  const answered = once(stalled, 'response');
  const large = `{${' '.repeat(20 * MIB)}}`;
  await vi.waitFor(async () => expect((await post(`${url}/v1/traces`, large)).status).toBe(200), {
    timeout: 30_000,
    interval: 500,
  });
  const [refusal] = await answered;
  expect([refusal.statusCode, await text(refusal)]).toEqual([429, expect.stringContaining('the body stalled')]);
  stalled.destroy();
});

test('a resource takes its room once, and not for each span', async () => {
  const { url, data, stop } = await serve();
  const resource = Object.fromEntries(times(50, (n) => [`label${n}`, crypto.randomUUID().repeat(5)]));
  await post(
    `${url}/v1/traces`,
    traces(
      times(2000, (n) => spanAt(n)),
      resource,
    ),
  );
  await stop();
  expect(bytesIn(data)).toBeLessThan((2000 * JSON.stringify(resource).length) / 4);
});
