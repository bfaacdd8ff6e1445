import { expect, onTestFinished, test, vi } from 'vitest';
import { presentIssue } from '../../../src/api/present.ts';
import { mergeIssues, unmergeIssues } from '../../../src/merges/change.ts';
import { withMerges } from '../../../src/merges/merged-store.ts';
import { changeIssues } from '../../../src/triage/change.ts';
import { listIssues } from '../../../src/triage/list.ts';
import { listSpikes } from '../../../src/triage/spikes.ts';
import { add, event, HOUR, resource, setState, states, T, times } from '../records.ts';
import { announce } from './alerts.ts';

const stateOf = async (store, id = 'a') => (await store.getIssue(id)).state;
const sent = (id, labels, fields = {}) => event(id, { time: Date.now() + 1000, resource: resource(labels), ...fields });

export function stating(open) {
  test('resolved in the next release, an issue is reopened by no release that its service had by then', async () => {
    const store = await open();
    await add(store, sent('1', { release: '1' }, { time: T }), sent('2', { release: '2"' }, { issueId: 'b', time: T }));
    await add(store, sent('other', { service: 'other', release: '3' }, { issueId: 'c', time: T }));
    await changeIssues(store, ['a'], { state: 'resolved', inNextRelease: true });
    await announce(store);
    await add(store, sent('3', { release: '1' }), sent('4', { release: '2"' }));
    expect([await stateOf(store), await announce(store)]).toEqual(['resolved', []]);
    await add(store, sent('5', { release: '3' }));
    expect([await stateOf(store), await announce(store)]).toEqual(['regressed', ['regressed a']]);
  });

  test('without any release there is no next one, and then no issue is changed', async () => {
    const store = await open();
    await add(store, sent('1', { release: '1' }), sent('2', { service: 'bare' }, { issueId: 'b' }));
    await expect(changeIssues(store, ['a', 'b'], { state: 'resolved', inNextRelease: true })).rejects.toThrow(
      'bare has sent none',
    );
    expect((await states(store)).open).toBe(2);
  });

  test('a mute ends at its time, or with its last event, and a plain one ends neither way', async () => {
    const store = await open();
    await add(store, ...['a', 'b', 'c'].map((issueId) => event(issueId, { issueId, count: 7 })));
    await changeIssues(store, ['a', 'c'], { state: 'muted', until: Date.now() + HOUR });
    await changeIssues(store, ['b'], { state: 'muted', forEvents: 10 });
    await changeIssues(store, ['c'], { state: 'muted' });
    await add(store, event('9 more', { issueId: 'b', count: 9 }));
    expect((await states(store)).muted).toBe(3);

    await add(store, event('the tenth', { issueId: 'b' }));
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + HOUR });
    onTestFinished(() => vi.useRealTimers());
    expect(await Promise.all(['a', 'b', 'c'].map((id) => stateOf(store, id)))).toEqual(['open', 'open', 'muted']);
    expect((await store.getIssue('b')).condition).toBeUndefined();
  });

  test("a merged issue's mute is used up by the events of all its parts, and an undone merge gives a mute its end back", async () => {
    const store = await open();
    await add(store, event('1', { count: 5 }), event('2', { issueId: 'b', time: T + 1 }));
    await changeIssues(store, ['a'], { state: 'muted', forEvents: 3 });
    await mergeIssues(store, ['a', 'b'], Date.now());
    await unmergeIssues(store, ['a']);
    expect(await store.getIssue('a')).toMatchObject({ state: 'muted', condition: { forEvents: 3 } });

    await mergeIssues(store, ['a', 'b'], Date.now());
    await changeIssues(store, ['b'], { state: 'muted', forEvents: 4 });
    await add(store, event('3', { count: 2 }), event('4', { issueId: 'b' }));
    expect(await stateOf(withMerges(store))).toBe('muted');
    await add(store, event('5', { issueId: 'b' }));
    expect(await stateOf(withMerges(store))).toBe('open');
  });

  test('a mute that a merged issue has used up stays over when the merge is undone, and one that has not goes on', async () => {
    const store = await open();
    await add(store, event('1'), event('2', { issueId: 'b', time: T + 1 }));
    const undoneAfter = async (events) => {
      await mergeIssues(store, ['a', 'b'], Date.now());
      await changeIssues(store, ['a'], { state: 'muted', forEvents: 4 });
      await add(store, ...times(events, (n) => event(`${events} ${n}`, { issueId: n % 2 ? 'a' : 'b', time: T + 2 })));
      await unmergeIssues(store, ['a']);
      return (await store.getIssues(['a', 'b']))
        .map(presentIssue)
        .map(({ state, forEvents }) => [state, forEvents].join());
    };
    expect([await undoneAfter(4), await undoneAfter(3)]).toEqual([
      ['open,', 'open,'],
      ['muted,1', 'muted,1'],
    ]);
  });

  test('of mutes that differ, a merge takes the one that ends first, and gives the other back while that lasts', async () => {
    const store = await open();
    await add(store, event('1'), event('2', { issueId: 'b', time: T + 1 }));
    const until = Date.now() + HOUR;
    await changeIssues(store, ['a'], { state: 'muted' });
    await changeIssues(store, ['b'], { state: 'muted', until });
    await mergeIssues(store, ['a', 'b'], Date.now());
    expect(await withMerges(store).getIssue('a')).toMatchObject({ state: 'muted', condition: { until } });
    await unmergeIssues(store, ['a']);
    expect([(await store.getIssue('a')).condition, await stateOf(store)]).toEqual([undefined, 'muted']);

    await mergeIssues(store, ['a', 'b'], Date.now());
    vi.useFakeTimers({ toFake: ['Date'], now: until });
    onTestFinished(() => vi.useRealTimers());
    await unmergeIssues(store, ['a']);
    expect([await stateOf(store), await stateOf(store, 'b')]).toEqual(['open', 'open']);
  });

  test.each([
    ['first\n\nsecond', 'first'],
    ['first\n\nsecond\n\nboth', 'first\n\nboth'],
    ['first, and more\n\nsecond', 'first, and more'],
    ['rewritten', 'first\n\nrewritten'],
    ['', 'first'],
  ])('after the merged note was saved as %j, undoing gives each issue its own', async (note, ofOldest) => {
    const store = await open();
    await add(store, event('1'), event('2', { issueId: 'b', time: T + 1 }));
    await changeIssues(store, ['a'], { note: 'first' });
    await changeIssues(store, ['b'], { note: 'second' });
    await mergeIssues(store, ['a', 'b'], T);
    expect((await changeIssues(store, ['b'], { note, state: 'muted' }))[0].note ?? '').toBe(note);
    await unmergeIssues(store, ['a']);
    expect([(await store.getIssue('a')).note, (await store.getIssue('b')).note]).toEqual([ofOldest, 'second']);
  });

  test('a note is not written over one that its writer has not seen', async () => {
    const store = await open();
    await add(store, event('1'));
    await changeIssues(store, ['a'], { note: 'first', previousNote: '' });
    const late = changeIssues(store, ['a'], { note: 'second', previousNote: '', state: 'muted' });
    await expect(late).rejects.toThrow('somebody has changed the note');
    expect(await store.getIssue('a')).toMatchObject({ note: 'first', state: 'open' });
  });

  test('a note leaves the state alone, follows its events to another issue, and shows in a merge', async () => {
    const store = await open();
    await add(store, event('1', { wantedMaps: ['id:a'] }), event('2', { issueId: 'c', time: T + 1 }));
    await setState(store, ['a'], 'muted', T);
    await changeIssues(store, ['a'], { note: 'a "b"\n\\ \0' });
    await changeIssues(store, ['c'], { note: 'second' });
    await add(store, event('1', { issueId: 'b', rank: 2, count: 2 }));
    expect(await store.getIssue('b')).toMatchObject({ state: 'muted', note: 'a "b"\n\\ \0' });
    await mergeIssues(store, ['b', 'c'], T);
    expect((await withMerges(store).getIssue('c')).note).toBe('a "b"\n\\ \0\n\nsecond');
    expect((await changeIssues(store, ['c'], { note: '' }))[0].note).toBeUndefined();
  });

  test('the words of a note find its issue, in any case and beside those of its title', async () => {
    const store = await open();
    await add(store, event('1'), event('2', { issueId: 'b"' }), event('3', { issueId: 'c' }));
    await changeIssues(store, ['a'], { note: 'Ärger with the bank\nSee PAY-12' });
    await changeIssues(store, ['b"'], { note: 'the "bank" again' });
    await changeIssues(store, ['c'], { note: 'bank' });
    await changeIssues(store, ['c'], { note: '' });
    const finds = async (q) =>
      (await listIssues(store, { q, sort: 'count', limit: 9 })).issues.map(({ id }) => id).sort();
    expect(await finds('BANK')).toEqual(['a', 'b"']);
    expect(await finds('ärger typeerror pay-12')).toEqual(['a']);
    expect(await finds('"\\"bank\\""')).toEqual(['b"']);
    expect(await finds('ärger again')).toEqual([]);
    expect(await finds('nsee')).toEqual([]);
    expect(await finds('broke -bank')).toEqual(['c']);
  });

  test('with alerts limited to an environment, an issue is new and regresses when it does so there', async () => {
    const store = await open();
    async function due() {
      const alerts = await store.listDueAlerts(9, [], ['prod', 'eu']);
      await store.markAlerted(alerts.map(({ key }) => key));
      return alerts.map(({ change }) => change);
    }
    const seen = [];
    for (const [index, environment] of ['test', undefined, 'prod', 'resolve', 'test', 'eu', 'prod'].entries()) {
      if (environment === 'resolve') await setState(store, ['a'], 'resolved', T + index);
      else await add(store, sent(`${index}`, { environment }, { time: T + index }));
      seen.push((await due()).join());
    }
    expect(seen).toEqual(['', '', 'new', '', '', 'regressed', '']);
  });

  test('a jump is due once, for an open issue in a watched environment', async () => {
    const store = await open();
    const now = T + HOUR / 2;
    const history = (issueId, environment) => [
      ...times(10, (n) => sent(`${issueId} ${n}`, { environment }, { issueId, time: T - (n + 1) * HOUR })),
      sent(`${issueId} storm`, { environment }, { issueId, time: T, count: 300 }),
    ];
    await add(store, ...history('a', 'prod'), ...history('b', 'test'), ...history('c', 'prod'));
    await setState(store, ['c'], 'muted', T);
    expect((await listSpikes(store, undefined, now)).map(({ issue }) => issue.id)).toEqual(['a', 'b']);
    const [alert, ...others] = await listSpikes(store, ['prod'], now);
    expect([alert.rate, others]).toEqual([{ count: 300, usual: 1 }, []]);
    expect([
      await store.claimAlert(alert.key, Date.now() + HOUR),
      await store.claimAlert(alert.key, Date.now() + HOUR),
    ]).toEqual([true, false]);
    await store.markAlerted([alert.key]);
    await setState(store, ['a'], 'open', T);
    expect(await listSpikes(store, ['prod'], now + HOUR)).toEqual([]);
  });
}
