import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { PROTO, SPAN_ID, TRACE_ID, field, log, logs, post, receive, span, traces } from './requests.ts';

const GZIP = { 'content-encoding': 'gzip' };
const BAD_REQUEST = 'type.googleapis.com/google.rpc.BadRequest';
const bytesOf = async (response) => Buffer.from(await response.arrayBuffer());

test('one bad record gives a partial success, and the rest are kept', async () => {
  const { url, spans, problems } = await receive();
  const response = await post(`${url}/v1/traces`, traces([{ ...span(), traceId: 'xyz' }, span(), 7]));
  expect([response.status, await response.json()]).toEqual([
    200,
    { partialSuccess: { rejectedSpans: '2', errorMessage: expect.stringContaining('traceId must be 16 bytes') } },
  ]);
  expect(spans).toHaveLength(1);
  expect(problems).toEqual([expect.stringContaining('left out 2 of the records')]);

  const second = await post(`${url}/v1/logs`, logs([log({}, { timeUnixNano: 'noon' }), log({})]));
  expect(await second.json()).toMatchObject({ partialSuccess: { rejectedLogRecords: '1' } });
});

test('protobuf requests are answered in protobuf, and text cut inside a character is kept', async () => {
  const { url, spans } = await receive();
  const ids = [field(1, Buffer.from(TRACE_ID, 'hex')), field(2, Buffer.from(SPAN_ID, 'hex'))];
  const good = field(2, ...ids, field(5, [0x61, 0xc3]), field(99, 'unknown'));
  const partial = await post(`${url}/v1/traces`, field(1, field(2, good, field(2))), PROTO);
  const reason = "a span's traceId must be 16 bytes (32 hex digits in JSON), not all zero";
  expect(partial.headers.get('content-type')).toBe('application/x-protobuf');
  expect(await bytesOf(partial)).toEqual(field(1, [0x08, 1], field(2, reason)));
  expect(spans).toMatchObject([{ name: 'a\uFFFD' }]);

  const refused = await post(`${url}/v1/traces`, Buffer.from([0x0a, 0x7f]), PROTO);
  const status = await bytesOf(refused);
  expect([refused.status, ...status.subarray(0, 3)]).toEqual([400, 0x08, 3, 0x12]);
  expect(status.toString()).toContain('not OTLP protobuf');

  const deep = await bytesOf(await post(`${url}/v1/traces`, Buffer.alloc(100, 0x7b), PROTO));
  const why = field(2, 'the request nests more than 64 levels deep; flatten its attribute values');
  expect(deep).toEqual(
    Buffer.concat([Buffer.of(0x08, 3), why, field(3, field(1, BAD_REQUEST), field(2, field(1, why)))]),
  );
});

test('in protobuf too, a level that has only a name counts', async () => {
  const { url, events } = await receive();
  const record = field(2, field(3, 'CRITICAL'), field(5, field(1, 'cannot go on')));
  await post(`${url}/v1/logs`, field(1, field(2, record)), PROTO);
  expect(events).toMatchObject([{ severity: 'fatal', message: 'cannot go on' }]);
});

test('an answer has the media type that the request had', async () => {
  const { url } = await receive();
  for (const body of ['', '\n']) {
    const response = await post(`${url}/v1/logs`, body, { 'content-type': 'application/protobuf' });
    expect([response.ok, response.headers.get('content-type')]).toEqual([body === '', 'application/protobuf']);
  }
});

test.each([
  ['broken JSON', '/v1/logs', '{"resourceLogs":', {}, 400, 'not JSON'],
  ['a list', '/v1/logs', '[]', {}, 400, 'must be an object'],
  ['a wrong structure', '/v1/logs', { resourceLogs: {} }, {}, 400, 'resourceLogs must be an array'],
  ['the other signal', '/v1/logs', traces([span()]), {}, 400, 'takes "resourceLogs"'],
  ['snake case', '/v1/logs', { resource_logs: [] }, {}, 400, 'has "resource_logs"'],
  ['false gzip', '/v1/logs', '{}', GZIP, 400, 'not gzip'],
  ['cut gzip', '/v1/logs', gzipSync('{}').subarray(0, 12), GZIP, 400, 'not gzip'],
  ['another compression', '/v1/logs', '{}', { 'content-encoding': 'br' }, 415, '"br" is not supported'],
  ['another type', '/v1/logs', '{}', { 'content-type': 'text/plain' }, 415, 'application/json'],
  ['another path', '/', '{}', {}, 404, '/v1/traces'],
])('%s is refused with its reason', async (_name, path, body, headers, status, reason) => {
  const response = await post((await receive()).url + path, body, headers);
  expect(response.status).toBe(status);
  const message = expect.stringContaining(reason);
  const details = [{ '@type': BAD_REQUEST, fieldViolations: [{ description: message }] }];
  expect(await response.json()).toEqual({ code: expect.any(Number), message, ...(status === 400 && { details }) });
});

test('only POST is allowed', async () => {
  const response = await fetch(`${(await receive()).url}/v1/traces`);
  expect([response.status, response.headers.get('allow')]).toEqual([405, 'POST, OPTIONS']);
});

test('metrics and empty requests are accepted without reaching the sink', async () => {
  const { url } = await receive({ sink: () => Promise.reject(new Error('called')) });
  expect((await post(`${url}/v1/metrics`, { resourceMetrics: [{}] })).status).toBe(200);
  expect((await post(`${url}/v1/logs`, new Uint8Array(), PROTO)).status).toBe(200);
  expect((await post(`${url}/v1/logs`, '\uFEFF{}', { 'content-type': 'Application/JSON; charset=utf-8' })).status).toBe(
    200,
  );
});

test('a page on another origin may send, and can read refusals', async () => {
  const { url } = await receive();
  const origin = 'https://shop.example';
  const preflight = await fetch(`${url}/v1/logs`, {
    method: 'OPTIONS',
    headers: { origin, 'access-control-request-method': 'POST', 'access-control-request-headers': 'content-type' },
  });
  expect(Object.fromEntries(preflight.headers)).toMatchObject({
    'access-control-allow-origin': origin,
    'access-control-allow-headers': 'content-type',
  });
  for (const body of ['{}', '{']) {
    expect(Object.fromEntries((await post(`${url}/v1/logs`, body, { origin })).headers)).toMatchObject({
      'access-control-allow-origin': origin,
      'access-control-expose-headers': 'Retry-After',
    });
  }
});

test.each([new Error('db password is hunter2'), 'a string', undefined])(
  'a sink that fails with %s gives 503 and no details',
  async (thrown) => {
    const { url, problems } = await receive({ sink: () => Promise.reject(thrown) });
    const response = await post(`${url}/v1/traces`, traces([span()]));
    expect([response.status, response.headers.get('retry-after')]).toEqual([503, '1']);
    expect(await response.json()).toEqual({
      code: 14,
      message: 'the request could not be kept; send it again shortly',
    });
    expect(problems).toHaveLength(1);
  },
);

test('200 waits for the sink, and meanwhile requests past the budget get 429', async () => {
  const body = JSON.stringify(traces([span()]));
  let finish;
  const stored = new Promise((resolve) => (finish = resolve));
  const sink = vi.fn(() => stored);
  const { url } = await receive({ sink, budget: body.length * 1.5 });
  const first = post(`${url}/v1/traces`, body);
  await vi.waitFor(() => expect(sink).toHaveBeenCalled(), 30_000);

  const second = await post(`${url}/v1/traces`, body);
  expect([second.status, second.headers.get('retry-after')]).toEqual([429, '1']);
  expect(await Promise.race([first, 'waiting'])).toBe('waiting');
  finish();
  expect((await first).status).toBe(200);
  expect((await post(`${url}/v1/traces`, body)).status).toBe(200);
});

test.each(['keep-alive', 'close'])(
  'a sender that is slow to finish a refused body can, with Connection: %s',
  async (mode) => {
    const sink = vi.fn(() => new Promise(() => {}));
    const { url } = await receive({ sink, budget: 1 });
    const holding = request(`${url}/v1/traces`, { method: 'POST', headers: { 'content-type': 'application/json' } });
    holding.on('error', () => {}).end(JSON.stringify(traces([span()])));
    await vi.waitFor(() => expect(sink).toHaveBeenCalled(), 30_000);

    const half = Buffer.alloc(2 ** 22, ' ');
    const socket = connect({ port: Number(new URL(url).port), host: '127.0.0.1', allowHalfOpen: true });
    const write = (data) => new Promise((done, fail) => socket.write(data, (error) => (error ? fail(error) : done())));
    socket.on('error', () => {});
    await write(`POST /v1/logs HTTP/1.1\r\nHost: localhost\r\nConnection: ${mode}\r\n`);
    await write(`Content-Type: application/json\r\nContent-Length: ${half.length * 2}\r\n\r\n`);
    await write(half);
    // Longer than the half second for which Hono's server would wait.
    await setTimeout(700);
    await write(half);
    expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 429/);
    socket.destroy();
    holding.destroy();
  },
);
