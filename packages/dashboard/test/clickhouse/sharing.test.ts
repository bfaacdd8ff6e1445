import { expect, test, vi } from 'vitest';
import { write } from '../../src/store/clickhouse/write/append.ts';
import { add, event, HOUR, KEEP_ALL, kept, list, resource, spreadOf, T, times } from '../store/records.ts';
import { clickhouse, inside, open } from './engine.ts';

/** Three stores that start at once on one new database. */
function openShared() {
  const url = clickhouse.database();
  return Promise.all(times(3, () => open(url)));
}

test('rival records that reach different stores at once count once, in the issue of the fullest', async () => {
  const stores = await openShared();
  const batch = (rank) => times(50, (n) => event(`${n}`, { rank, issueId: `rank${rank}`, time: T - rank * HOUR }));
  await Promise.all([
    ...stores.flatMap((store, n) => [add(store, ...batch(n)), add(store, ...batch((n + 1) % 3))]),
    ...stores.map((store) => store.expire(KEEP_ALL, Date.now())),
  ]);
  expect((await list(stores[0], { sort: 'count', limit: 9 })).issues).toMatchObject([{ id: 'rank2', count: 50 }]);
  expect(await kept(stores[1], 'rank0')).toEqual([]);
});

test('a retry whose time was clamped differently counts once', async () => {
  const stores = await openShared();
  await Promise.all(stores.map((store, n) => add(store, event('1', { time: T + n }))));
  expect(await stores[0].getIssue('a')).toMatchObject({ count: 1, lastSeen: T });
});

test('whichever insert of an append fails, a retry elsewhere makes the counts exact', async () => {
  const url = clickhouse.database();
  const [store, db] = [await open(url), await inside(url)];
  const insert = db.insert.bind(db);
  const spy = vi.spyOn(db, 'insert');
  await write(db, { events: [event('probe')], spans: [] });
  const steps = spy.mock.calls.length;
  expect(steps).toBeGreaterThan(5);

  for (let step = 0; step < steps; step++) {
    const full = event(`${step}`, { issueId: `full${step}`, rank: 2 });
    await add(store, event(`${step}`, { issueId: `thin${step}` }));
    let calls = 0;
    spy.mockImplementation((...args) => (calls++ === step ? Promise.reject(new Error('killed')) : insert(...args)));
    await expect(write(db, { events: [full], spans: [] })).rejects.toThrow('killed');
    await store.expire(KEEP_ALL, Date.now());
    await add(store, full);
    expect(await store.getIssue(`thin${step}`)).toBeUndefined();
    expect(await store.getIssue(`full${step}`)).toMatchObject({ count: 1 });
  }
});

test('an hour that was rolled up follows later changes, before and after it is rolled up again', async () => {
  const url = clickhouse.database();
  const [store, db] = [await open(url), await inside(url)];
  await add(store, event('1', { resource: resource({ release: '1' }) }), event('2', { issueId: 'gone' }));
  await store.expire(KEEP_ALL, Date.now());
  await add(store, event('2', { rank: 2, time: T + 1, message: 'moved', resource: resource({ release: '2' }) }));
  const answers = () =>
    Promise.all([list(store, { sort: 'count', limit: 9 }), spreadOf(store, 'a'), store.listChoices()]);
  const live = await answers();
  expect(live).toMatchObject([
    { issues: [{ id: 'a', count: 2, title: 'moved' }] },
    [{ total: 2, distinct: 2 }],
    { releases: ['1', '2'] },
  ]);

  await store.expire(KEEP_ALL, Date.now());
  // The same answers without the occurrences show that they come from the summaries.
  await db.run('TRUNCATE TABLE occurrences');
  expect(await answers()).toEqual(live);
});

test('of stores that claim an alert at once, at most one wins, and losers leave it free', async () => {
  const stores = await openShared();
  for (const key of times(5, (n) => `new:${n}`)) {
    const claim = (store) => store.claimAlert(key, Date.now() + HOUR);
    const claims = [...(await Promise.all(stores.map(claim))), await claim(stores[0])];
    expect(claims.filter(Boolean)).toHaveLength(1);
  }
});

test('a batch with more ids than one query parameter holds is counted exactly', async () => {
  const store = await open();
  for (const rank of [1, 2]) await add(store, ...times(9000, (n) => event(`${n}`, { rank })));
  expect(await store.getIssue('a')).toMatchObject({ count: 9000 });
});
