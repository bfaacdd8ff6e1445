import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import axios from 'axios';
import pg from 'pg';
import VError from 'verror';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { z } from 'zod';
import { formatError, httpStatus, kindOf, serializeError, summarize, wrap } from '../src/index.node.ts';

const PASSWORD = ['hunter', '22x'].join('');
const server = createServer((request, response) => {
  if (request.url !== '/hang') response.writeHead(401, { 'set-cookie': `id=${PASSWORD}` }).end(PASSWORD);
});
let origin, closedPort;

async function listen(target) {
  await once(target.listen(0, '127.0.0.1'), 'listening');
  return target.address().port;
}

beforeAll(async () => {
  origin = `http://127.0.0.1:${await listen(server)}`;
  const closed = createServer();
  closedPort = await listen(closed);
  await once(closed.close(), 'close');
});
afterAll(() => server.close().closeAllConnections());

/** What `fail` throws, once no output is seen to hold the password. */
async function thrownBy(fail) {
  const [{ status, reason: error }] = await Promise.allSettled([(async () => fail())()]);
  expect(status).toBe('rejected');
  const { layers } = serializeError(error);
  const output = JSON.stringify([layers, formatError(error), summarize(error), wrap(error, 'call', { error })]);
  for (const form of [PASSWORD, btoa(`ann:${PASSWORD}`)]) expect(output).not.toContain(form);
  return { error, layers };
}

test('fetch: a refused connection', async () => {
  const { error, layers } = await thrownBy(() => fetch(`http://127.0.0.1:${closedPort}/?token=${PASSWORD}`));
  expect(summarize(error)).toBe(`fetch failed: connect ECONNREFUSED 127.0.0.1:${closedPort}`);
  expect(layers[1]).toMatchObject({ code: 'ECONNREFUSED', context: { syscall: 'connect', port: closedPort } });
});

test('fetch: URLs that it refuses', async () => {
  const { error } = await thrownBy(() => fetch(`http://ann:${PASSWORD}@127.0.0.1:${closedPort}/a`));
  expect(summarize(error)).toContain(`http://[redacted]@127.0.0.1:${closedPort}/a`);
  const { layers } = await thrownBy(() => fetch(`//ann:${PASSWORD}@127.0.0.1/a`));
  expect(layers[1].code).toBe('ERR_INVALID_URL');
});

test('fs: a missing file', async () => {
  const path = `${import.meta.dirname}/missing.json`;
  const { layers } = await thrownBy(() => readFile(path));
  expect(layers).toMatchObject([{ code: 'ENOENT', context: { syscall: 'open', path } }]);
});

const credentials = { proxy: false, auth: { username: 'ann', password: PASSWORD }, headers: { 'x-own': PASSWORD } };

test('axios: an upstream’s 401 arrives, and is not our status', async () => {
  const client = axios.create({ baseURL: origin, ...credentials });
  const { error, layers } = await thrownBy(() => client.post(`/pay?api_key=${PASSWORD}&n=1`, { note: PASSWORD }));
  expect(layers).toMatchObject([{ type: 'AxiosError', code: 'ERR_BAD_REQUEST' }]);
  expect(layers[0].context).toEqual({ status: 401, method: 'POST', url: `${origin}/pay?api_key=[redacted]&n=1` });
  expect(httpStatus(error)).toBe(500);
});

test('axios: a refused connection, a timeout and a cancellation', async () => {
  const refused = await thrownBy(() => axios.get(`http://127.0.0.1:${closedPort}/`, credentials));
  expect(refused.layers.at(-1)).toMatchObject({ code: 'ECONNREFUSED', context: { port: closedPort } });
  expect(summarize(refused.error)).toBe(`connect ECONNREFUSED 127.0.0.1:${closedPort}`);
  const slow = await thrownBy(() => axios.get(`${origin}/hang`, { ...credentials, timeout: 10 }));
  expect(kindOf(slow.error)).toBe('timeout');
  const cancelled = await thrownBy(() => axios.get(origin, { ...credentials, signal: AbortSignal.abort() }));
  expect(kindOf(cancelled.error)).toBe('cancelled');
});

test('zod: the issues arrive without the input', async () => {
  const schema = z.object({ user: z.object({ age: z.number() }), password: z.string().min(20) });
  const input = { user: { age: 'x' }, password: PASSWORD };
  const { layers } = await thrownBy(() => schema.parse(input, { reportInput: true }));
  expect(layers).toHaveLength(1);
  expect(layers[0].message).toMatch(/^user\.age: Invalid input.*; password: Too small/);
  expect(layers[0].context.issues).toMatchObject([{ path: 'user.age', code: 'invalid_type' }, { path: 'password' }]);
});

test('verror: causes, info and the members of a MultiError', async () => {
  const info = { host: 'db', password: PASSWORD };
  const inner = new VError({ name: 'DbError', cause: new Error('refused'), info }, 'connect as %s', PASSWORD);
  const { layers } = await thrownBy(() => Promise.reject(new VError.MultiError([inner, new Error('second')])));
  expect(layers).toMatchObject([
    { type: 'MultiError' },
    { parent: 0, relation: 'member', type: 'DbError', context: { host: 'db', password: '[redacted]' } },
    { parent: 1, relation: 'cause', message: 'refused' },
    { parent: 0, relation: 'member', message: 'second' },
  ]);
  expect(summarize(inner)).toBe('connect as [redacted]: refused');
});

test('pg: a refused connection', async () => {
  const client = new pg.Client(`postgres://ann:${PASSWORD}@127.0.0.1:${closedPort}/shop`);
  // A pool hangs the client on the errors of idle connections in this way.
  const { layers } = await thrownBy(() => client.connect().catch((e) => Promise.reject(Object.assign(e, { client }))));
  expect(layers).toMatchObject([{ code: 'ECONNREFUSED', context: { address: '127.0.0.1', port: closedPort } }]);
  expect(layers[0].context).not.toHaveProperty('client');
});

test('Promise.any: every rejection is a member', async () => {
  const { error } = await thrownBy(() => Promise.any([Promise.reject(new Error('a')), Promise.reject('b')]));
  expect(summarize(error)).toBe('All promises were rejected: [a; b]');
});

test.each([
  ['cancelled', () => AbortSignal.abort().throwIfAborted()],
  ['timeout', () => fetch(`${origin}/hang`, { signal: AbortSignal.timeout(5) })],
  ['timeout', () => sleep(60_000, 0, { signal: AbortSignal.timeout(5) })],
])('AbortSignal: %s', async (kind, fail) => {
  const { error, layers } = await thrownBy(fail);
  expect([kindOf(error), layers[0].kind]).toEqual([kind, kind]);
});

test('an error that a library keeps under a name of its own is a layer', () => {
  const error = Object.assign(new Error('query failed'), { originalError: new Error('deadlock') });
  expect(serializeError(error).layers).toMatchObject([{}, { via: 'originalError', message: 'deadlock' }]);
  expect(serializeError(error).layers[0].context).toBeUndefined();
});

test('the arguments of a command that does not start lose their secrets', () => {
  const { error } = spawnSync('no-such-command', ['--user', 'ann', '--password', 'hunter22']);
  expect(serializeError(error).layers[0].context?.spawnargs).toBe('--user ann --password [redacted]');
});
