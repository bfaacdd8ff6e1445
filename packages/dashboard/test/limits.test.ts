import { once } from 'node:events';
import { request } from 'node:http';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { PROTO, field, logs, post, receive } from './requests.ts';

const MAX_BYTES = 32 * 2 ** 20;
const MAX_VALUES = 1_000_000;

/** Sends the start of a request, and returns the status that comes before its end. */
async function statusBeforeEnd(url, headers, start) {
  const sending = request(url, { method: 'POST', headers: { 'content-type': 'application/json', ...headers } });
  sending.write(start);
  const [response] = await once(sending, 'response');
  sending.on('error', () => {}).destroy();
  return response.statusCode;
}

test('32 MiB is accepted, and one byte more is refused before the body ends', async () => {
  const url = `${(await receive()).url}/v1/logs`;
  expect((await post(url, '{}'.padEnd(MAX_BYTES))).status).toBe(200);
  expect(await statusBeforeEnd(url, { 'content-length': MAX_BYTES + 1 }, '{')).toBe(413);
  expect(await statusBeforeEnd(url, { 'transfer-encoding': 'chunked' }, '{}'.padEnd(MAX_BYTES + 1))).toBe(413);
});

test('the size counts after decompression, which stops at the limit', async () => {
  const url = `${(await receive()).url}/v1/logs`;
  const send = (...members) => post(url, Buffer.concat(members), { 'content-encoding': 'gzip' });
  const full = gzipSync('{}'.padEnd(MAX_BYTES));
  expect((await send(full)).status).toBe(200);
  expect((await send(full, gzipSync(' '))).status).toBe(413);
  // 4 GiB, and then bytes that would give a 400 if they were ever reached.
  const bomb = await send(...Array(128).fill(full), full.subarray(0, 20));
  expect([bomb.status, await bomb.json()]).toEqual([413, { code: 8, message: expect.stringContaining('32 MiB') }]);
});

// The request, its resource, its scope and the record are four levels, and the body is the fifth.
test.each([
  [64, 200],
  [65, 400],
  [2000, 400],
])('%i levels give %i in both encodings', async (levels, status) => {
  const url = `${(await receive()).url}/v1/logs`;
  let [json, proto] = ['{}', Buffer.alloc(0)];
  for (let level = levels - 1; level >= 5; level--) {
    json = level % 2 ? `{"arrayValue":${json}}` : `{"values":[${json}]}`;
    proto = field(level % 2 ? 5 : 1, proto);
  }
  const responses = [
    await post(url, JSON.stringify(logs([{ body: 'BODY' }])).replace('"BODY"', json)),
    await post(url, field(1, field(2, field(2, field(5, proto)))), PROTO),
  ];
  for (const response of responses) {
    expect([response.status, (await response.text()).includes('64 levels')]).toEqual([status, status === 400]);
  }
});

test('nesting is bounded in unknown fields too, but brackets in a string are only text', async () => {
  const url = `${(await receive()).url}/v1/logs`;
  expect(await (await post(url, `{"x":${'['.repeat(1e6)}`)).text()).toContain('64 levels');
  expect(await (await post(url, Buffer.alloc(1e6, 0x7b), PROTO)).text()).toContain('64 levels');
  expect((await post(url, { x: `\\"${'[{'.repeat(100)}\\`, y: '['.repeat(100) })).status).toBe(200);
});

test.each([
  [MAX_VALUES, 200],
  [MAX_VALUES + 1, 413],
])('%i values give %i in both encodings', async (values, status) => {
  const url = `${(await receive()).url}/v1/logs`;
  expect((await post(url, `{"x":[${'0,'.repeat(values - 2)}0]}`)).status).toBe(status);
  expect((await post(url, Buffer.alloc(values * 2, Buffer.from([0x78, 0])), PROTO)).status).toBe(status);
});

test('an empty protobuf message counts as two values', async () => {
  const empties = Buffer.alloc(MAX_VALUES + 4, Buffer.from([0x0a, 0]));
  expect((await post(`${(await receive()).url}/v1/traces`, empties, PROTO)).status).toBe(413);
});

test.each([
  [10_000, 200],
  [10_001, 413],
])('%i errors give %i', async (count, status) => {
  const { url, events } = await receive();
  const response = await post(`${url}/v1/logs`, logs(Array(count).fill({ eventName: 'exception' })));
  expect([response.status, events.length]).toEqual([status, status === 200 ? count : 0]);
});
