import { expect, test } from 'vitest';
import { presentList } from '../../../src/api/present.ts';
import { mergeIssues, unmergeIssues } from '../../../src/merges/change.ts';
import { withMerges } from '../../../src/merges/merged-store.ts';
import {
  add,
  DAY,
  event,
  found,
  HOUR,
  KEEP_ALL,
  kept,
  list,
  resource,
  setState,
  spreadOf,
  states,
  T,
} from '../records.ts';
import { announce } from './alerts.ts';

const key = (key, issueId, time = T) => ({ key, issueId, time });

/** Issues a to d, of which each is later and has more occurrences than the one before. */
async function fourIssues(open) {
  const store = await open();
  const events = ['a', 'b', 'c', 'd'].map((id, n) =>
    event(id, {
      issueId: id,
      time: T + n,
      count: n + 1,
      message: `title ${id}`,
      resource: resource({ release: `${n % 2}` }),
    }),
  );
  await add(store, ...events);
  // Each call is a request of its own.
  return { store, shown: new Proxy({}, { get: (_, name) => withMerges(store)[name] }) };
}

export function grouping(open) {
  test('a key belongs to the first issue that names it, until that is deleted', async () => {
    const store = await open();
    const events = [event('1', { time: T - 9 * DAY }), event('2', { issueId: 'b' })];
    await store.append({ events, spans: [], keys: [key('k', 'a'), key('l', 'b'), key('m', 'a')] });
    await store.append({ events: [], spans: [], keys: [key('k', 'b', T + 1)] });
    expect(await store.findKeys(['k', 'unknown'])).toEqual([key('k', 'a')]);
    await store.expire({ ...KEEP_ALL, issueDays: 5 }, T);
    expect(await store.findKeys(['l', 'm'])).toEqual([key('l', 'b')]);
  });

  test('an issue that is split from another is not new', async () => {
    const store = await open();
    await add(store, event('1', { splitFrom: 'old' }), event('2', { issueId: 'b' }));
    expect(await announce(store)).toEqual(['new b']);
  });

  test('merged issues are one in every answer, under any of their ids', async () => {
    const { store, shown } = await fourIssues(open);
    expect(await mergeIssues(store, ['c', 'a'], T + 9)).toBe('a');
    await add(store, event('later', { issueId: 'c', time: T + HOUR, message: 'latest', traceId: 't' }));

    const merged = {
      id: 'a',
      count: 5,
      title: 'latest',
      firstSeen: T,
      lastSeen: T + HOUR,
      merged: [{ id: 'c' }, { id: 'a' }],
    };
    expect([await shown.getIssue('a'), await shown.getIssue('c')]).toMatchObject([merged, merged]);
    expect([await found(shown), await found(shown, { sort: 'firstSeen' })]).toEqual([
      ['a', 'd', 'b'],
      ['d', 'b', 'a'],
    ]);
    expect((await list(shown, { sort: 'count', limit: 9, words: ['title a'] })).issues).toMatchObject([merged]);
    expect([await found(shown, { release: '1' }), await found(shown, { states: ['muted'] })]).toEqual([['d', 'b'], []]);
    expect((await list(shown, { q: '-"title a"' })).issues.map(({ id }) => id)).not.toContain(merged.id);
    expect(await states(shown, {})).toEqual({ open: 3, regressed: 0, resolved: 0, muted: 0 });
    expect(await shown.countOverTime(['a', 'b'], T, HOUR, 2)).toEqual({ a: [4, 1], b: [2, 0] });
    expect(await spreadOf(shown, 'c')).toMatchObject([{ of: 'release', total: 4, values: [{ value: '0', count: 4 }] }]);
    expect(await kept(shown, 'c')).toEqual(['a', 'c', 'later']);
    expect([await shown.getEvent('c'), ...(await shown.getTrace('t')).events]).toMatchObject([
      { issueId: 'a' },
      { issueId: 'a' },
    ]);
  });

  test('pages of one issue each hold a merged one once', async () => {
    const { store, shown } = await fourIssues(open);
    await mergeIssues(store, ['a', 'b'], T + 9);
    const ids = [];
    for (let page = { next: undefined }, isFirst = true; isFirst || page.next; isFirst = false) {
      page = await list(shown, { sort: 'count', limit: 1, from: page.next });
      ids.push(...page.issues.map(({ id }) => id));
    }
    expect(ids).toEqual(['d', 'c', 'a']);
  });

  test('a merged issue is announced once, and regresses once', async () => {
    const { store, shown } = await fourIssues(open);
    await mergeIssues(store, ['a', 'b', 'c', 'd'], T + 9);
    expect([await announce(shown), await announce(shown)]).toEqual([['new a'], []]);
    await setState(shown, ['b'], 'resolved', T + 10);
    await add(store, ...['b', 'c'].map((issueId) => event(`${issueId}1`, { issueId, time: T + 11 })));
    // It stays due until it has been sent.
    expect([await shown.listDueAlerts(10), await shown.listDueAlerts(10)].flat()).toHaveLength(2);
    expect(await announce(shown)).toEqual(['regressed a']);
    await add(store, event('2', { issueId: 'd', time: T + 12 }));
    expect([await announce(shown), (await shown.getIssue('a')).state]).toEqual([[], 'regressed']);
  });

  test('a merge hides no bug, and undoing it gives back counts and states', async () => {
    const { store, shown } = await fourIssues(open);
    const all = async () => presentList(await list(shown, { sort: 'count', limit: 9 })).issues;
    await setState(store, ['a'], 'muted', T + 5);
    await setState(store, ['b'], 'resolved', T + 5);
    const before = await all();
    await mergeIssues(store, ['a', 'b'], T + 9);
    await mergeIssues(store, ['b', 'c'], T + 9);
    expect(await shown.getIssue('c')).toMatchObject({ id: 'a', count: 6, state: 'open' });
    expect(await unmergeIssues(store, ['c'])).toEqual(['c']);
    expect(await shown.getIssue('b')).toMatchObject({ id: 'a', count: 3 });
    await unmergeIssues(store, ['a']);
    expect(await all()).toEqual(before);

    await mergeIssues(store, ['a', 'c'], T + 10);
    await setState(shown, ['a'], 'resolved', T + 11);
    await unmergeIssues(store, ['a']);
    expect(await found(shown, { states: ['resolved'] })).toEqual(['c', 'b', 'a']);
  });
}
