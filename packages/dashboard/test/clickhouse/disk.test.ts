import { expect, test } from 'vitest';
import { MIGRATIONS } from '../../src/upgrade/clickhouse/migrations.ts';
import { add, DAY, event, found, HOUR, KEEP_ALL, kept, span, spreadOf, T, times } from '../store/records.ts';
import { clickhouse, inside, open } from './engine.ts';

const TABLES = MIGRATIONS.flatMap(({ tables }) => tables);
const count = async (db, rows) => (await db.rows(`SELECT count() AS n FROM ${rows}`))[0].n;

test('expired events leave the disk, and samples stay few as more expire', async () => {
  const url = clickhouse.database();
  const [store, db] = [await open(url), await inside(url)];
  const events = times(120, (n) => event(`${n}`, { time: T - 30 * DAY + n * 4 * HOUR, traceId: `t${n}` }));
  await store.append({ events, spans: times(120, (n) => span(`t${n}`, '1')) });
  for (const days of [25, 18, 5]) await store.expire({ ...KEEP_ALL, days }, Date.now() + HOUR);

  const samples = await kept(store);
  expect([samples.length, samples[0], samples.at(-1)]).toEqual([12, '0', '119']);
  expect(await count(db, `events WHERE NOT lasting`)).toBe(0);
  expect(await count(db, `spans FINAL WHERE stage = 2`)).toBe(12);
  expect(await store.getIssue('a')).toMatchObject({ count: 120 });

  await add(store, { ...events[0], issueId: 'mapped', rank: 2 });
  await store.expire({ ...KEEP_ALL, days: 4 }, Date.now());
  expect(await kept(store)).toEqual(samples.slice(1));
  expect(await kept(store, 'mapped')).toEqual(['0']);
  expect(await store.getIssue('a')).toMatchObject({ count: 119 });
});

test('the messages and context of expired events leave every table, while their counts stay', async () => {
  const url = clickhouse.database();
  const [store, db] = [await open(url), await inside(url)];
  const from = T - 30 * DAY;
  const secret = (n, fields) =>
    event(`${n}`, {
      time: from + n * HOUR,
      message: `said-${n}.`,
      facets: { user: `user-${n}.`, plan: 'pro' },
      ...fields,
    });
  const events = times(400, (n) => secret(n));
  await add(store, ...events);
  const answers = () =>
    Promise.all([store.getIssue('a'), spreadOf(store, 'a'), store.countOverTime(['a'], from, DAY, 31)]);
  const before = await answers();
  async function onDisk(prefix) {
    const tables = await Promise.all(TABLES.map(({ name }) => db.rows(`SELECT * FROM ${name}`)));
    return new Set(JSON.stringify(tables).match(new RegExp(`(?<=${prefix}-)\\d+`, 'g')));
  }
  expect((await onDisk('said')).size).toBe(400);

  for (const days of [22, 22, 8]) {
    await store.expire({ ...KEEP_ALL, days }, Date.now());
    expect(await answers()).toEqual(before);
  }
  // A sample that has given up its place stays in its part until the next merge.
  await db.run('OPTIMIZE TABLE events FINAL');
  await db.run('OPTIMIZE TABLE remains FINAL');
  const samples = await kept(store);
  expect(await onDisk('said')).toEqual(new Set(samples));
  expect([...(await onDisk('user'))].filter((n) => !samples.includes(n)).length).toBeLessThanOrEqual(101);
  expect(await found(store, { words: ['said-399'] })).toEqual(['a']);

  await add(store, events[200], secret(1000, { time: from + 1 }), secret(1001, { time: from, issueId: 'late' }));
  await store.expire({ ...KEEP_ALL, days: 6 }, Date.now());
  expect(await store.getIssue('a')).toMatchObject({ count: 401, title: 'said-399.' });
  expect(await store.getIssue('late')).toMatchObject({ count: 1, title: 'said-1001.' });
  expect(await count(db, `occurrences WHERE heading != '' OR notEmpty(tallies)`)).toBe(0);
});

test('TTL deletes old rows with no dashboard running, but no lasting ones', async () => {
  const url = clickhouse.database();
  const [store, db] = [await open(url), await inside(url)];
  await store.expire({ ...KEEP_ALL, days: 7 }, Date.now());
  const ago = (days) => (T - days * DAY) * 1000;
  const rows = [
    { id: 'old', time: ago(12), received: ago(12), lasting: 0, stage: 0 },
    { id: 'sample', time: ago(12), received: ago(12), lasting: 1, stage: 2 },
    { id: 'young', time: ago(0.1), received: ago(0.1), lasting: 0, stage: 0 },
  ];
  for (const table of ['events', 'spans', 'records']) {
    const inSeconds = rows.map((row) => ({ ...row, received: row.received / 1e6 }));
    await db.insert(table, table === 'records' ? inSeconds : rows);
    await db.run(`OPTIMIZE TABLE ${table} FINAL`);
    expect(await db.rows(`SELECT id FROM ${table} ORDER BY id`), table).toEqual([{ id: 'sample' }, { id: 'young' }]);
  }
});

test('spans that waited in vain leave the disk', async () => {
  const url = clickhouse.database();
  const [store, db] = [await open(url), await inside(url)];
  await db.insert(
    'spans',
    ['failed', 'fine'].map((trace) => ({ trace, id: '1', received: (T - HOUR) * 1000 })),
  );
  await add(store, event('1', { traceId: 'failed' }));
  await store.expire(KEEP_ALL, Date.now());
  expect(await db.rows('SELECT trace, stage FROM spans')).toEqual([{ trace: 'failed', stage: 1 }]);
});
