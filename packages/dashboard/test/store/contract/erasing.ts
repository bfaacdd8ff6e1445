import { expect, test } from 'vitest';
import { presentIssue } from '../../../src/api/present.ts';
import { mergeIssues } from '../../../src/merges/change.ts';
import { withMerges } from '../../../src/merges/merged-store.ts';
import { changeIssues } from '../../../src/triage/change.ts';
import { eraseValue } from '../../../src/triage/erase.ts';
import {
  add,
  DAY,
  event,
  found,
  HOUR,
  kept,
  list,
  resource,
  span,
  spreadOf,
  T,
  times,
  wholeTrace,
} from '../records.ts';
import { announce } from './alerts.ts';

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
    const { events, issues } = await eraseValue(store, ['userId', 'ada-1815']);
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
    expect(await eraseValue(store, ['userId', 'ada-1815'])).toEqual({ events: 0, issues: 0 });
  });

  test("erasing a sender's value takes what it only counted too", async () => {
    const store = await open();
    const from = (environment) => resource({ environment });
    await add(store, event('1', { count: 50, resource: from('test') }), event('2', { resource: from('prod') }));
    expect(await eraseValue(store, ['environment', 'test'])).toEqual({ events: 1, issues: 0 });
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

    await eraseValue(store, ['enduser.id', 'true']);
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

  test.each([
    ['nested context', { context: { user: { id: 'ada-1815' } } }],
    ['context at any depth', { context: { order: { lines: [{ userId: 'ada-1815' }] } } }],
    ["a cause's context", { layers: [{ type: 'E', message: '', context: { enduser: { id: 'ada-1815' } } }] }],
    ["a breadcrumb's data", { breadcrumbs: [{ time: 1, message: 'seen', data: { user: { id: 'ada-1815' } } }] }],
    ['a context too large to index', { context: { ...times(300, (n) => `${n} `.repeat(9)), userId: 'ada-1815' } }],
  ])('erasing reaches %s', async (_, report) => {
    const store = await open();
    const others = { context: { user: { id: 'ada-18150' }, order: { id: 'ada-1815' } } };
    const withReport = (id, fields) => event(id, { report: { ...event(id).report, ...fields } });
    await add(store, withReport('hers', report), withReport('other', others));
    expect(await eraseValue(store, ['userId', 'ada-1815'])).toEqual({ events: 1, issues: 0 });
    expect(await kept(store)).toEqual(['other']);
  });

  test.each(['Zoë', '"', 'a\nb c', '@@', '3', '日本語', 'x'.repeat(400), 'a,b}]'])(
    'the value %j is erased from spans, their resources and breadcrumbs',
    async (value) => {
      const store = await open();
      const attributes = { customer: { 'name (full)': [value] } };
      const report = { ...event('').report, breadcrumbs: [{ time: 1, message: '', data: attributes }] };
      await store.append({
        events: [event('hers', { report }), event('other')],
        spans: [span('a', '1', { attributes }), span('b', '1', { resource: resource({ attributes }) }), span('c', '1')],
      });
      await eraseValue(store, ['customer.name (full)', value]);
      const left = await Promise.all(['a', 'b', 'c'].map(async (id) => (await store.getTrace(id)).spans.length));
      expect([left, await kept(store)]).toEqual([[0, 0, 1], ['other']]);
    },
  );

  test('an issue stays regressed when the event that has reopened it is erased, and is not announced again', async () => {
    const store = await open();
    await add(store, event('1'));
    await changeIssues(store, ['a'], { state: 'resolved' });
    await add(store, of('ada', '2', { time: Date.now() + 1000 }));
    await announce(store);
    await eraseValue(store, ['userId', 'ada-1815']);
    expect([await found(store, { states: ['regressed'] }), await announce(store)]).toEqual([['a'], []]);
    expect((await changeIssues(store, ['a'], { state: 'resolved' }))[0].state).toBe('resolved');
  });

  test.each([
    ['the note of a part', (store) => store.setNote('a', 'see PAY-12')],
    ['its own note', (store) => changeIssues(store, ['a'], { note: 'see PAY-12' })],
  ])('a merged issue keeps %s, and what is left of its mute, when a part is erased whole', async (_, write) => {
    const store = await open();
    await add(store, of('ada', '1'), event('2', { issueId: 'b', time: T + 1 }));
    await mergeIssues(store, ['a', 'b'], T);
    await write(store);
    await changeIssues(store, ['a'], { state: 'muted', forEvents: 10 });
    await add(store, ...times(4, (n) => of('ada', `more ${n}`)));
    expect(await eraseValue(store, ['userId', 'ada-1815'])).toEqual({ events: 5, issues: 0 });
    expect(presentIssue(await withMerges(store).getIssue('a'))).toMatchObject({ note: 'see PAY-12', forEvents: 6 });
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
      wholeTrace(),
    ]);
    await add(store, event('again'));
    expect(await store.getIssue('a')).toEqual(expect.objectContaining({ count: 1, users: 0, note: undefined }));
  });
}
