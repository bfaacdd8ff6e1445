import { expect, test } from 'vitest';
import { mergeIssues } from '../../../src/merges/change.ts';
import { withMerges } from '../../../src/merges/merged-store.ts';
import { changeIssues } from '../../../src/triage/change.ts';
import { eraseValue } from '../../../src/triage/erase.ts';
import { add, DAY, event, found, HOUR, kept, list, resource, span, spreadOf, T, times } from '../records.ts';

/** What only Ada's events and spans hold. */
export const ADA = /ada@example|Lovelace|ada-1815/i;

/** An event of Ada's, or of somebody else. */
const of = (name, id, fields = {}) => {
  const [userId, email] = name === 'ada' ? ['ada-1815', 'ada@example.com'] : [name, `${name}@other.test`];
  const message = `no account for ${email}`;
  return event(id, {
    message,
    facets: { userId, email },
    report: { v: 1, layers: [{ type: 'E', message }] },
    ...fields,
  });
};

/** Fills a store with Ada's events among those of others: old and new, replaced, sampled and expired. */
export async function fillWithAda(store) {
  const old = (n) => ({ time: T - 9 * DAY + n * HOUR, resource: resource({ release: '1' }) });
  await add(store, ...times(60, (n) => of(n % 3 ? 'bob' : 'ada', `old ${n}`, old(n))));
  await add(
    store,
    of('ada', 'only old', { issueId: 'quiet', ...old(1) }),
    of('bob', 'b', { issueId: 'quiet', ...old(0) }),
  );
  await store.expire({ days: 2, bytes: 2 ** 40 }, Date.now());
  await store.append({
    events: [
      of('bob', 'new', { traceId: 'kept' }),
      of('ada', 'latest', { time: T + 2, traceId: 'hers', facets: {} }),
      of('ada', 'alone', { issueId: 'hers' }),
      of('ada', 'storm', { issueId: 'storm', count: 500 }),
    ],
    spans: [
      span('kept', '1'),
      span('hers', '1', { statusMessage: 'Lovelace' }),
      span('waiting', '1', { attributes: { userId: 'ada-1815' } }),
      span('waiting', '2', { name: 'Lovelace' }),
    ],
  });
  await add(store, of('ada', 'latest', { time: T + 2, traceId: 'hers', rank: 2 }));
  await store.expire({ days: 2, bytes: 2 ** 40 }, Date.now());
}

async function everything(store) {
  const { issues } = await list(store);
  const events = await store.listEvents(
    issues.map(({ id }) => id),
    { order: 'newest', limit: 999 },
  );
  const spreads = await Promise.all(issues.map(({ id }) => spreadOf(store, id)));
  const traces = await Promise.all(['kept', 'hers', 'waiting'].map((id) => store.getTrace(id)));
  return JSON.stringify({ issues, events, spreads, traces });
}

export function erasing(open) {
  test('erasing a value takes its events, and their samples, titles, spreads and spans, and leaves the rest', async () => {
    const store = await open();
    await fillWithAda(store);
    const before = await store.getIssue('a');
    const others = (await store.listEvents('a', { order: 'oldest', limit: 99 })).filter(
      ({ message }) => !ADA.test(message),
    );
    const { events, issues } = await store.erase({ key: 'userId', value: 'ada-1815' });
    expect([events > 4, issues]).toEqual([true, 1]);

    expect(await everything(store)).not.toMatch(ADA);
    expect([await found(store, { q: 'ada@example.com' }), await found(store, { q: 'userId:ada-1815' })]).toEqual([
      [],
      [],
    ]);
    expect(await kept(store)).toEqual(others.map(({ id }) => id));
    const { title, users, count, lastSeen } = await store.getIssue('a');
    expect([title, users, lastSeen, count]).toEqual([
      'no account for bob@other.test',
      1,
      T,
      before.count - (events - 3),
    ]);
    expect(await store.getIssue('quiet')).toMatchObject({ title, count: 1, users: 1 });
    expect(await store.getIssue('storm')).toMatchObject({
      title: 'Its details are gone',
      count: 499,
      countedOnly: 499,
      users: 0,
    });
    expect(await store.getIssue('hers')).toBeUndefined();
    expect((await spreadOf(store, 'a')).map(({ key, values }) => `${key} ${values[0].value}`)).toEqual([
      'release 1',
      'email bob@other.test',
      'userId bob',
    ]);
    expect((await store.getTrace('kept')).spans).toHaveLength(1);
    expect(await store.erase({ key: 'userId', value: 'ada-1815' })).toEqual({ events: 0, issues: 0 });
  });

  test("erasing a sender's value takes what it only counted too", async () => {
    const store = await open();
    const from = (environment) => resource({ environment });
    await add(store, event('1', { count: 50, resource: from('test') }), event('2', { resource: from('prod') }));
    expect(await store.erase({ key: 'environment', value: 'test' })).toEqual({ events: 1, issues: 0 });
    expect(await store.getIssue('a')).toMatchObject({ count: 1, countedOnly: 0 });
    expect((await store.listChoices()).environments).toEqual(['prod']);
  });

  test('a user who is named only by a span, and under another key, is erased too, and a repeated record stays out', async () => {
    const store = await open();
    const old = (n) => ({ time: T - 9 * DAY + n * HOUR, facets: { email: n === 1 ? 'ada@example.com' : 'bob' } });
    await add(store, ...times(60, (n) => event(`${n}`, { ...old(n), spanAttributes: { 'user.id': `${n === 1}` } })));
    await store.expire({ days: 2, bytes: 2 ** 40 }, Date.now());
    const unjoined = of('ada', 'unjoined', { issueId: 'b', traceId: 't' });
    const downstream = event('downstream', { issueId: 'c', traceId: 't', resource: resource({ service: 'other' }) });
    await store.append({
      events: [unjoined, downstream],
      spans: [span('t', '1', { attributes: { 'user.id': true } })],
    });
    expect(await everything(store)).toMatch(ADA);

    await store.erase({ key: 'enduser.id', value: 'true' });
    await add(store, unjoined);
    expect(await everything(store)).not.toMatch(ADA);
    expect(await found(store)).toEqual(['c', 'a']);
  });

  test('erasing neither brings back a mute that has ended, nor makes one longer', async () => {
    const store = await open();
    await add(store, event('1'), event('2', { issueId: 'b' }), of('ada', '3', { issueId: 'b' }));
    await changeIssues(store, ['a', 'b'], { state: 'muted', forEvents: 1 });
    await add(store, of('ada', '4'));
    await eraseValue(store, ['userId', 'ada-1815']);
    await add(store, event('5', { issueId: 'b' }));
    expect(await found(store, { states: ['open'] })).toEqual(['b', 'a']);
  });

  test('an erased issue takes its parts, its note and its traces along, and is new when it returns', async () => {
    const store = await open();
    await fillWithAda(store);
    await mergeIssues(store, ['a', 'hers'], T);
    await store.setNote('a', 'Lovelace');
    expect(await withMerges(store).erase({ issueIds: ['hers'] })).toMatchObject({ issues: 1 });
    expect([await found(store), await store.listMerges(), await store.getTrace('hers')]).toEqual([
      ['storm', 'quiet'],
      [],
      { spans: [], events: [] },
    ]);
    await add(store, event('again'));
    expect(await store.getIssue('a')).toEqual(expect.objectContaining({ count: 1, users: 0, note: undefined }));
  });
}
