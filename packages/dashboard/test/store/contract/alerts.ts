import { expect, test } from 'vitest';
import { add, event, HOUR, resource, setState, T, times } from '../records.ts';

/** Lists the due alerts, and marks them as sent. */
export async function announce(store) {
  const due = await store.listDueAlerts(10);
  await store.markAlerted(due.map(({ key }) => key));
  return due.map(({ change, issue }) => `${change} ${issue.id}`);
}

export function alerts(open) {
  test('new issues are due once, oldest first, unless muted', async () => {
    const store = await open();
    await add(store, ...['c', 'b', 'a'].map((issueId, n) => event(`${n}`, { issueId, time: T + n })));
    await setState(store, ['b'], 'muted', T + 5);
    expect(await store.listDueAlerts(1)).toEqual([
      { key: expect.any(String), change: 'new', issue: await store.getIssue('c') },
    ]);
    expect(await announce(store)).toEqual(['new c', 'new a']);
    await add(store, event('9'));
    expect(await announce(store)).toEqual([]);
  });

  test('services take turns, and one can be left out', async () => {
    const store = await open();
    const flood = times(5, (n) =>
      event(`${n}`, { issueId: `i${n}`, time: T + n, resource: resource({ service: 'no"isy' }) }),
    );
    await add(store, ...flood, event('quiet', { time: T + 9 }));
    const due = async (...query) => (await store.listDueAlerts(...query)).map(({ issue }) => issue.id);
    expect([await due(3), await due(3, ['no"isy'])]).toEqual([['i0', 'a', 'i1'], ['a']]);
  });

  test('each regression is due once, and only while it lasts', async () => {
    const store = await open();
    await add(store, event('1'));
    await announce(store);
    for (const time of [T + 10, T + 20]) {
      await setState(store, ['a'], 'resolved', time);
      expect(await announce(store)).toEqual([]);
      await add(store, event(`${time}`, { time: time + 1 }));
      expect(await announce(store)).toEqual(['regressed a']);
      await setState(store, ['a'], 'resolved', time);
      await add(store, event(`${time} again`, { time: time + 2 }));
      expect(await announce(store)).toEqual([]);
    }
    await setState(store, ['a'], 'resolved', T + 30);
    await add(store, event('2', { time: T + 31 }));
    await setState(store, ['a'], 'resolved', T + 32);
    expect(await announce(store)).toEqual([]);
  });

  test('an announced issue that a source map regroups is not new again', async () => {
    const store = await open();
    await add(store, event('1', { wantedMaps: ['id:a'] }), event('2', { wantedMaps: ['id:a'] }));
    await announce(store);
    for (const id of ['1', '2']) {
      await add(store, event(id, { issueId: 'b', rank: 2 }));
      expect(await announce(store)).toEqual([]);
    }
  });

  test('a claim keeps others off until it runs out, and a sent alert cannot be claimed', async () => {
    const store = await open();
    await add(store, event('1'), event('2', { issueId: 'b' }));
    const [first, second] = await store.listDueAlerts(2);
    expect(await store.claimAlert(first.key, Date.now() - 1000)).toBe(true);
    expect(await store.claimAlert(first.key, Date.now() + HOUR)).toBe(true);
    expect(await store.claimAlert(first.key, Date.now() + HOUR)).toBe(false);
    await store.markAlerted([second.key]);
    expect(await store.claimAlert(second.key, Date.now() + HOUR)).toBe(false);
  });
}
