import { hash } from 'node:crypto';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openEmbeddedStore } from '../../src/store/embedded/index.ts';
import { serve, tracefault } from '../serving.ts';
import { scratchFolder } from '../store/folder.ts';
import { add, DAY, event, HOUR, list, resource, setState, span, spreadOf, T, times } from '../store/records.ts';
import { clickhouse, open } from './engine.ts';
import { lineTo } from './line.ts';

const RETENTION = { days: 30, bytes: 2 ** 40 };
const ODD = 'a "b" \\ \0 \ud800 é';
const migrate = (data, store) => tracefault(['migrate', '--data', data, '--store', store]);
const fingerprints = (dir, names = readdirSync(dir)) =>
  names.map((name) => [name, hash('sha256', readFileSync(join(dir, name)))]);

/** An embedded store that has been in use for two months. Its issue `busy` has `busy` recent events. */
async function usedStore(busy) {
  const dir = scratchFolder();
  const store = await openEmbeddedStore(dir);
  onTestFinished(() => store.close());
  const old = (n) => ({
    time: T - 60 * DAY + n * 5 * HOUR + 7,
    count: 1 + (n % 3),
    traceId: `old${n}`,
    resource: resource({ release: `1.${Math.floor(n / 10)}`, environment: n === 101 ? 'staging' : 'production' }),
    facets: { region: n % 4 ? 'eu' : ODD },
  });
  await store.append({
    events: [
      ...times(280, (n) => event(`a${n}`, old(n))),
      ...times(150, (n) => event(`u${n}`, { issueId: 'users', time: T - 40 * DAY + n, facets: { userId: `u${n}` } })),
      ...['muted', 'resolved', 'regressed', 'due'].map((id) => event(id, { issueId: id, message: ODD })),
      event('waiting', { issueId: 'due', wantedMaps: ['id:missing'] }),
      ...times(busy, (n) => event(`b${n}`, { issueId: 'busy', time: T - n })),
    ],
    spans: [span('old0', 's'), span('old279', 's'), span('old279', 't'), span('calm', 's')],
  });
  await store.putMap({ keys: ['id:1', 'release:1:/app.js'], text: 'first', time: T });
  await store.putMap({ keys: ['release:1:/app.js'], text: 'second', time: T + 1 });
  await setState(store, ['muted'], 'muted', T + 1);
  await setState(store, ['resolved', 'regressed'], 'resolved', T + 1);
  await add(store, event('again', { issueId: 'regressed', time: T + 2 }));
  const alerts = await store.listDueAlerts(100);
  await store.markAlerted(alerts.filter(({ issue }) => issue.id !== 'due').map(({ key }) => key));
  await store.expire(RETENTION, Date.now());
  return { dir, store };
}

/** All that a store tells. */
async function contents(store) {
  const listed = async (filter) => (await list(store, { sort: 'count', limit: 100, ...filter })).issues;
  const issues = await listed();
  const ids = issues.map(({ id }) => id);
  const each = (items, read) => Promise.all(items.map(read));
  return {
    issues,
    series: await store.countOverTime(ids, T - 61 * DAY, HOUR, 62 * 24),
    spread: await spreadOf(store, 'a'),
    users: (await spreadOf(store, 'users')).map(({ key, total, capped }) => ({ key, total, capped })),
    staging: await listed({ environment: 'staging' }),
    choices: await store.listChoices(),
    events: await each(ids, (id) => store.listEvents(id, { order: 'oldest', limit: 200 })),
    traces: await each(['old0', 'old279', 'calm'], (id) => store.getTrace(id)),
    maps: await each(['id:1', 'release:1:/app.js'], async (key) => (await store.getMap(key)).text),
    wanting: await store.listEventsWanting(['id:missing'], 10),
    alerts: await store.listDueAlerts(100),
  };
}

test('a copy that is killed midway, resumed and run again tells all that its source does', async () => {
  const { dir, store } = await usedStore(10_500);
  const expected = await contents(store);
  expect(expected.events[expected.issues.findIndex(({ id }) => id === 'users')]).toHaveLength(12);
  expect(expected.alerts.map(({ key }) => key)).toEqual(['new:due']);
  const files = ['tracefault.db', 'tracefault.db-wal'];
  const before = fingerprints(dir, files);
  const url = clickhouse.database();

  const line = await lineTo(url);
  const halfWritten = line.loseAnswer('occurrences', 2);
  const killed = migrate(dir, line.url);
  await Promise.race([halfWritten, killed.ended]);
  killed.child.kill('SIGKILL');
  expect(await killed.ended).toMatchObject({ status: null, stdout: expect.stringContaining('events: 5,000 of 10,') });

  const resumed = await migrate(dir, url).ended;
  expect(resumed).toMatchObject({ status: 0, stderr: '' });
  expect(resumed.stdout).toContain('events that were there already: 5,000\n');
  expect(resumed.stdout).toContain('The counts match. Occurrences in all: 11,215\n');
  const copy = await open(url);
  expect(await contents(copy)).toEqual(expected);

  expect(await migrate(dir, url).ended).toMatchObject({ status: 0 });
  await copy.expire(RETENTION, Date.now());
  expect(await contents(copy)).toEqual(expected);
  expect(fingerprints(dir, files)).toEqual(before);
});

test('what happened in the target since is left alone, but a count that differs is named', async () => {
  const { dir } = await usedStore(1);
  const url = clickhouse.database();
  await migrate(dir, url).ended;
  const copy = await open(url);
  await setState(copy, ['muted'], 'open', Date.now());
  await copy.putMap({ keys: ['id:1'], text: 'newer', time: Date.now() });
  await add(copy, event('later', { issueId: 'busy', time: T + 5 }));
  expect(await migrate(dir, url).ended).toMatchObject({ status: 0 });
  expect([(await copy.getIssue('muted')).state, (await copy.getMap('id:1')).text]).toEqual(['open', 'newer']);

  await add(copy, event('foreign', { issueId: 'busy', time: T - 5, count: 3 }));
  const { status, stderr } = await migrate(dir, url).ended;
  expect([status, ...stderr.split('\n')]).toEqual([
    1,
    'tracefault: occurrences of issue busy: 1 in the source, 4 in the target',
    'tracefault: events of issue busy: 1 in the source, 2 in the target',
    expect.stringContaining('the counts differ'),
    '',
  ]);
});

test('a stopped dashboard keeps its folder as it was, and no mistake shows the password', async () => {
  const server = await serve();
  await server.stop();
  const { data } = server;
  const before = fingerprints(data);
  expect(await migrate(data, clickhouse.database()).ended).toMatchObject({ status: 0 });
  expect(fingerprints(data)).toEqual(before);

  const wrong = Object.assign(new URL(clickhouse.database()), { password: 'hunter2' }).href;
  const refused = async (problem, ...args) => {
    const { status, stdout, stderr } = await tracefault(['migrate', ...args]).ended;
    expect([status, stderr]).toEqual([1, expect.stringContaining(problem)]);
    expect(stdout + stderr).not.toContain('hunter2');
  };
  await refused('refused the user or password', '--data', data, '--store', wrong);
  await refused('there is no', '--data', join(data, 'nothing'), '--store', wrong);
  await refused('and --store the URL', '--data', wrong, '--store', data);
  await refused('unknown option', '--data', data, `--stor=${wrong}`);
  await refused('too many arguments', data, wrong);
  await refused('give --store', '--data', data);
  await clickhouse.stop();
  onTestFinished(() => clickhouse.resume());
  await refused('does not answer', '--data', data, '--store', wrong);
});

test('keys and merges are copied, and a merge that was undone there stays undone', async () => {
  const { dir, store } = await usedStore(1);
  const keys = [{ key: 'k', issueId: 'busy', time: T }];
  await store.append({ events: [], spans: [], keys });
  await store.putMerges(['a', 'busy'].map((issueId) => ({ issueId, into: 'a' })));
  const url = clickhouse.database();
  expect(await migrate(dir, url).ended).toMatchObject({ status: 0 });
  const target = await open(url);
  expect([await target.findKeys(['k']), (await target.listMerges()).length]).toEqual([keys, 2]);

  await target.putMerges(['a', 'busy'].map((issueId) => ({ issueId, into: '' })));
  expect(await migrate(dir, url).ended).toMatchObject({ status: 0 });
  expect(await target.listMerges()).toEqual([]);
});
