import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { inflateRawSync } from 'node:zlib';
import Database from 'libsql';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openEmbeddedStore } from '../src/store/embedded/index.ts';
import { eraseValue } from '../src/triage/erase.ts';
import { TRACE_ID, attributes, post, traces } from './requests.ts';
import { failure, folder, serve, tracefault } from './serving.ts';
import { ADA, fillWithAda } from './store/contract/erasing.ts';
import { add, event, KEEP_ALL, times } from './store/records.ts';

test('bad input is refused with its cause, and changes nothing', async () => {
  const { api, patch, send } = await serve();
  await send([failure('Boom', { userId: 'u1' })]);
  const [before] = (await api('/issues')).issues;
  for (const [query, reason] of Object.entries({
    'since=yesterday': '"since" must be a time such as',
    'since=1h&until=2h': '"since" must lie before "until"',
    [`q=${'a:b+'.repeat(33)}`]: 'at most 32',
  })) {
    expect((await api(`/issues?${query}`)).detail).toContain(reason);
  }
  for (const [body, reason] of [
    [{}, 'give a state, a note or both'],
    [{ state: 'muted', until: '2001-01-01' }, 'must lie in the future'],
    [{ state: 'muted', forEvents: 1.5 }, 'a whole number above 0'],
    [{ state: 'muted', inNextRelease: true }, 'needs the state "resolved"'],
    [{ state: 'resolved', inNextRelease: true, note: 'lost' }, 'shop has sent none'],
    [{ state: 'muted', untill: '1d' }, '"untill" is not known; write "until"'],
    [{ note: 'x'.repeat(10_001) }, 'at most 10,000 characters'],
  ]) {
    expect((await patch(`/issues/${before.id}`, body)).detail).toContain(reason);
  }
  for (const [path, reason] of Object.entries({
    '/events': '"q" is missing',
    '/events?q=u1': 'one key:value',
    '/events?q=-userId:u2': 'one key:value',
    '/events?q=userId:u1+plan:pro': 'one key:value',
    '/events?q=userId:u1&environment=test': '"environment" does not narrow an erasure',
    [`/issues/${before.id}?release=1`]: '"release" does not narrow an erasure',
    '/issues/none': 'there is no issue none',
  })) {
    expect((await api(path, { method: 'DELETE' })).detail).toContain(reason);
  }
  expect((await api('/issues?state=all')).issues).toEqual([before]);
});

test.each([
  ['--public-url', 'https://example.com/a b', 'a URL like'],
  ['--public-url', 'https://example.com/api', "not one of the dashboard's own"],
  ['--source-url', 'https://{service}.example.com/{file}', 'after its host'],
  ['--source-url', 'javascript://x/%0a{file}', 'after its host'],
  ['--source-url', 'vscode://file/{path}', 'blanks are among {file}'],
  ['--webhook-format', 'irc', 'one of slack, discord, teams'],
])('%s %s is refused', async (flag, value, reason) => {
  const { status, stderr } = await tracefault(['serve', flag, value]).ended;
  expect([status, stderr]).toEqual([1, expect.stringContaining(reason)]);
});

/** The text of a store's files, with every value that was compressed. */
function textOnDisk(dir) {
  const bytes = Buffer.concat(
    readdirSync(dir).flatMap((name) => (name.endsWith('-reserve') ? [] : readFileSync(join(dir, name)))),
  );
  const texts = [bytes.toString('latin1')];
  for (let at = bytes.indexOf(2); at >= 0; at = bytes.indexOf(2, at + 1)) {
    try {
      if ((bytes[at + 1] & 7) === 5) texts.push(inflateRawSync(bytes.subarray(at + 1, at + 4096)).toString());
    } catch {
      // Most such bytes begin no packed value.
    }
  }
  return texts.join();
}

test('what is erased is in no file of a store that goes on running, and what comes meanwhile is kept', async () => {
  const dir = folder();
  const store = await openEmbeddedStore(dir);
  onTestFinished(() => store.close());
  await fillWithAda(store);
  await add(store, event('long', { facets: { userId: 'x' }, stacktrace: 'packed-secret '.repeat(500) }));
  expect([ADA.test(textOnDisk(dir)), textOnDisk(dir).includes('packed-secret')]).toEqual([true, true]);

  const erasing = [eraseValue(store, ['userId', 'ada-1815']), eraseValue(store, ['userId', 'x'])];
  await Promise.all([
    ...erasing,
    store.probeWrite(),
    ...times(5, (n) => add(store, event(`${n}`, { issueId: 'meanwhile' }))),
  ]);
  expect([ADA.test(textOnDisk(dir)), textOnDisk(dir).includes('packed-secret')]).toEqual([false, false]);
  expect((await store.getIssue('meanwhile')).count).toBe(5);
});

test('an erasure that a reader keeps on the disk says so, and is finished at the next start', async () => {
  const dir = folder();
  const store = await openEmbeddedStore(dir);
  await fillWithAda(store);
  const reader = new Database(join(dir, 'tracefault.db'));
  reader.exec('BEGIN; SELECT * FROM issues');
  vi.useFakeTimers({ toFake: ['Date'] });
  const ticking = setInterval(() => vi.setSystemTime(Date.now() + 5000), 50);
  const failure = await eraseValue(store, ['userId', 'ada-1815']).catch((error) => error);
  clearInterval(ticking);
  vi.useRealTimers();
  expect([failure.message, ADA.test(textOnDisk(dir))]).toEqual([
    expect.stringContaining('another process is reading it'),
    true,
  ]);
  await store.close();
  reader.exec('COMMIT');

  const again = await openEmbeddedStore(dir);
  onTestFinished(() => again.close());
  await again.expire(KEEP_ALL, Date.now());
  expect(textOnDisk(dir)).not.toMatch(ADA);
});

test('the fields of a structured body are searched and erased', async () => {
  const { api, send } = await serve();
  const body = { kvlistValue: { values: attributes({ msg: 'charge failed', userId: 'ann' }) } };
  await send([{ ...failure('Boom'), body }]);
  expect((await api('/issues?q=userId:ann')).issues).toMatchObject([{ users: 1 }]);
  expect(await api('/events?q=userId:ann', { method: 'DELETE' })).toEqual({ events: 1, issues: 1 });
});

test('the first failure is that of the whole trace, however many spans and warnings come before it', async () => {
  const { api, send, url } = await serve();
  const start = Date.now() - 60_000;
  const at = (n, parent, fields = {}) => ({
    ...{ traceId: TRACE_ID, spanId: `${n}`.padStart(16, '0'), parentSpanId: parent && `${parent}`.padStart(16, '0') },
    ...{ startTimeUnixNano: `${start + n}000000`, endTimeUnixNano: `${start + 30_000}000000`, ...fields },
  });
  const answered = (status) => ({ kind: 2, attributes: attributes({ 'http.response.status_code': status }) });
  const spans = [at(1, '', answered(500)), ...times(10_050, (n) => at(n + 2, 1)), at(20_000, 1, answered(200))];
  await post(`${url}/v1/traces`, traces(spans));
  const on = (n, type, time) => ({
    ...failure(type, { 'tracefault.id': type + time }, start + time),
    spanId: at(n).spanId,
  });
  const warnings = times(250, (n) => ({ ...on(1, 'Warning', n), severityNumber: 13 }));
  await send([...warnings, on(20_000, 'Overcome', 20_001), on(1, 'Fatal', 29_000)]);

  for (const q of [`[${TRACE_ID}]`, `level=error trace_id=${TRACE_ID} span_id=1`]) {
    expect((await api(`/issues?${new URLSearchParams({ q })}`)).found.eventId).toBe('Fatal29000');
  }
  const { next, firstFailure } = await api(`/traces/${TRACE_ID}`);
  expect([firstFailure, (await api(`/traces/${TRACE_ID}?cursor=${next}`)).firstFailure]).toEqual([
    'Fatal29000',
    'Fatal29000',
  ]);
});
