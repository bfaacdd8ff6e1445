import { once } from 'node:events';
import { request } from 'node:http';
import { expect, test, vi } from 'vitest';
import { failure, serve } from './serving.ts';

vi.setConfig({ testTimeout: 90_000 });

const MAP = '{"version":3,"sources":["a.ts"],"names":[],"mappings":"AAAA","debugId":"a"}';
const routes = (id) => [
  ...['overview', 'issues', `issues/${id}`, `issues/${id}/events`, 'events/e1', `traces/${'a'.repeat(32)}`].map(
    (path) => ['GET', `/api/${path}`],
  ),
  ['PATCH', `/api/issues/${id}`, '{"state":"muted"}'],
  ['PATCH', '/api/issues', `{"ids":["${id}"],"state":"muted"}`],
  ['DELETE', '/api/events?q=a:b'],
  ['POST', '/api/sourcemaps', MAP],
];

/** The different statuses of some requests. `fetch` would not send another `Host`. */
async function statuses(url, requests, headers) {
  const found = new Set();
  for (const [method, path, body] of requests) {
    const [response] = await once(request(url + path, { method, headers, agent: false }).end(body), 'response');
    found.add(response.resume().statusCode);
  }
  return [...found];
}

test('without a token, a foreign Host or Origin can send events and do nothing else', async () => {
  const { url, api, send } = await serve();
  await send([failure('Boom', { 'tracefault.id': 'e1' })]);
  const [{ id }] = (await api('/issues')).issues;
  const all = [
    ...routes(id),
    ['POST', '/mcp', '{}'],
    ['DELETE', `/api/issues/${id}`],
    ['GET', '/'],
    ['GET', '/assets/a.js'],
    ['POST', '/api/session', '{"token":""}'],
  ];
  for (const headers of [
    { host: 'other.test' },
    { host: '127.0.0.1.other.test', origin: 'http://127.0.0.1.other.test' },
    { origin: 'http://other.test' },
    { origin: 'http://127.0.0.1:1' },
    { origin: 'null' },
  ]) {
    expect(await statuses(url, all, headers)).toEqual([403]);
    const json = { ...headers, 'content-type': 'application/json' };
    expect(await statuses(url, [['POST', '/v1/logs', '{}']], json)).toEqual([200]);
  }
  expect((await api(`/issues/${id}`)).state).toBe('open');
  expect(await statuses(url, routes(id), { host: 'localhost:9', origin: 'http://localhost:9' })).toEqual([200, 201]);

  const { headers } = await fetch(url);
  expect(headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self'; style-src 'self';/);
  expect(headers.get('x-content-type-options')).toBe('nosniff');
  expect(await statuses(url, [['GET', '/assets/..%2F..%2Fmain.js']], {})).toEqual([404]);
});

test('with a token, only it or its session reads, changes and uploads, and the ingest key only sends', async () => {
  const env = { TRACEFAULT_TOKEN: 'the-token', TRACEFAULT_INGEST_KEY: 'the-key' };
  const { url, api, send } = await serve([], env);
  const event = [failure('Boom', { 'tracefault.id': 'e1' })];
  const origin = 'http://shop.test';
  const refused = await send(event, undefined, { origin });
  expect([refused.status, refused.headers.get('access-control-allow-origin')]).toEqual([401, origin]);
  const asking = { origin, 'access-control-request-headers': 'authorization' };
  const preflight = await fetch(`${url}/v1/logs`, { method: 'OPTIONS', headers: asking });
  expect([preflight.status, preflight.headers.get('access-control-allow-headers')]).toEqual([204, 'authorization']);
  expect((await send(event, undefined, { origin, authorization: 'Bearer the-key' })).status).toBe(200);

  expect((await (await fetch(`${url}/api/issues`)).json()).detail).toContain('after the word "Bearer"');
  const signIn = (token) => fetch(`${url}/api/session`, { method: 'POST', body: JSON.stringify({ token }) });
  expect((await signIn('the-key')).status).toBe(401);
  const setCookie = (await signIn('the-token')).headers.get('set-cookie');
  expect(setCookie).toMatch(/HttpOnly; SameSite=Strict/);
  expect(setCookie).not.toContain('the-token');
  const [cookie] = setCookie.split(';');

  const [{ id }] = (await api('/issues')).issues;
  for (const headers of [
    {},
    { authorization: 'Bearer the-key' },
    { authorization: 'Bearer the-token2' },
    { cookie: cookie.replace('=', '=9') },
  ]) {
    expect(await statuses(url, routes(id), headers)).toEqual([401]);
  }
  expect(await statuses(url, routes(id), { cookie, origin })).toEqual([403]);
  expect((await send(event, undefined, { cookie })).status).toBe(401);
  expect((await api(`/issues/${id}`)).state).toBe('open');
  expect(await statuses(url, routes(id), { cookie, origin: url })).toEqual([200, 201]);

  const other = await serve([], env);
  expect(await statuses(other.url, [['GET', '/api/issues']], { cookie, host: 'errors.test' })).toEqual([200]);
});

test('with a token alone, senders need a key that is made once and kept, unless ingest is opened', async () => {
  const env = { TRACEFAULT_TOKEN: 'the-token' };
  const first = await serve([], env);
  const { ingestKey } = await first.api('/overview');
  const sendWith = async ({ send }, ...keys) =>
    (await send([failure('Boom')], undefined, keys.length > 0 ? { authorization: `Bearer ${keys[0]}` } : {})).status;
  expect([await sendWith(first), await sendWith(first, 'wrong'), await sendWith(first, ingestKey)]).toEqual([
    401, 401, 200,
  ]);
  expect(await statuses(first.url, [['GET', '/api/overview']], { authorization: `Bearer ${ingestKey}` })).toEqual([
    401,
  ]);
  expect(JSON.stringify(await first.stop())).not.toContain(ingestKey);

  const second = await serve([], env, first.data);
  expect([await sendWith(second), await sendWith(second, ingestKey)]).toEqual([401, 200]);
  await second.stop();
  const open = await serve(['--open-ingest'], env, first.data);
  expect([await sendWith(open), (await open.api('/overview')).ingestKey]).toEqual([200, false]);
});

test('signing out ends that session alone, also after a restart', async () => {
  const env = { TRACEFAULT_TOKEN: 'the-token' };
  const first = await serve([], env);
  async function signIn() {
    const response = await fetch(`${first.url}/api/session`, { method: 'POST', body: '{"token":"the-token"}' });
    return { cookie: response.headers.get('set-cookie').split(';')[0] };
  }
  const sessions = [await signIn(), await signIn()];
  const read = ({ url }) => Promise.all(sessions.map((headers) => statuses(url, [['GET', '/api/issues']], headers)));
  expect(await read(first)).toEqual([[200], [200]]);
  expect(await statuses(first.url, [['DELETE', '/api/session']], sessions[0])).toEqual([200]);
  expect(await read(first)).toEqual([[401], [200]]);
  await first.stop();
  expect(await read(await serve([], env, first.data))).toEqual([[401], [200]]);
});

test.for(['a header', 'signing in', 'a forged cookie', 'OTLP'])(
  'guessing the token by %s is slowed down',
  async (way) => {
    const { url, send } = await serve([], { TRACEFAULT_TOKEN: 'the-token', TRACEFAULT_INGEST_KEY: 'the-key' });
    const guess = {
      'a header': (token) => fetch(`${url}/mcp`, { headers: { authorization: `Bearer ${token}` } }),
      'signing in': (token) => fetch(`${url}/api/session`, { method: 'POST', body: JSON.stringify({ token }) }),
      'a forged cookie': (token) =>
        fetch(`${url}/api/issues`, { headers: { cookie: `tracefault_session=9.${token}` } }),
      OTLP: (token) => send([], undefined, { authorization: `Bearer ${token}` }),
    }[way];
    for (let n = 0; n < 10; n++) expect((await guess(`wrong${n}`)).status).toBe(401);
    const refused = await guess('the-token');
    expect([refused.status, Number(refused.headers.get('retry-after')) > 0]).toEqual([429, true]);
    expect((await send([], undefined, { authorization: 'Bearer the-key' })).status).toBe(200);
  },
);
