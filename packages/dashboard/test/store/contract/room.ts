import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import {
  add,
  DAY,
  event,
  found,
  HOUR,
  KEEP_ALL,
  kept,
  resource,
  setState,
  span,
  spreadOf,
  states,
  T,
  times,
  wholeTrace,
} from '../records.ts';

const noisy = resource({ service: 'noisy' });
const bulky = (id, fields) => event(id, { stacktrace: randomBytes(3000).toString('base64'), ...fields });
const countOf = async (store, service) => (await states(store, { service })).open;
const LIMIT = { ...KEEP_ALL, bytes: 2_000_000 };

/** A service whose events are the oldest of all, and take a sixth of the limit. */
const addQuiet = (store) => add(store, ...times(70, (n) => bulky(`quiet${n}`, { time: T - 5 * DAY + n })));

export function room(open) {
  test("a flood of events takes only its own service's room, with its spans", async () => {
    const store = await open();
    await addQuiet(store);
    const events = times(1500, (n) =>
      bulky(`${n}`, { issueId: 'loud', resource: noisy, time: T + n, traceId: `t${n}` }),
    );
    await store.append({ events, spans: times(1500, (n) => span(`t${n}`, '1')) });
    await store.expire(LIMIT, Date.now() + HOUR);

    expect(await kept(store)).toHaveLength(70);
    const left = await kept(store, 'loud');
    expect(left.length).toBeLessThan(560);
    expect(left).toEqual(expect.arrayContaining(['0', ...times(200, (n) => `${1300 + n}`)]));
    const gone = events.find(({ id }) => !left.includes(id));
    expect(await store.getTrace(gone.traceId)).toEqual(wholeTrace());
    expect((await store.getTrace('t1499')).spans).toHaveLength(1);
    await store.expire(LIMIT, Date.now() + HOUR);
    expect(await kept(store, 'loud')).toEqual(left);

    await add(store, { ...events[0], issueId: 'mapped', rank: 2 });
    expect([await kept(store, 'loud'), await kept(store, 'mapped')]).toEqual([left.slice(1), ['0']]);
    expect(await store.getIssue('loud')).toMatchObject({ count: 1499 });
  });

  test('a flood of issues gives up its oldest, but not those that recur or were muted', async () => {
    const store = await open();
    await addQuiet(store);
    const flood = times(1500, (n) => bulky(`${n}`, { issueId: `i${n}`, resource: noisy, time: T + n }));
    await add(store, ...flood, { ...flood[1], id: 'again' });
    await setState(store, ['i2'], 'muted', T + HOUR);
    await store.markAlerted(['new:i0']);
    await store.expire(LIMIT, Date.now());

    expect(await kept(store)).toHaveLength(70);
    expect(await countOf(store, 'noisy')).toSatisfy((count) => count > 200 && count < 560);
    expect((await store.findIssues(['i0', 'i1', 'i2', 'i3', 'i1499'])).sort()).toEqual(['i1', 'i1499', 'i2']);
    expect([await store.getEvent('0'), await spreadOf(store, 'i0')]).toEqual([undefined, []]);

    await add(store, { ...flood[0], id: 'later' });
    expect(await store.getIssue('i0')).toMatchObject({ count: 1, state: 'open' });
    expect((await store.listDueAlerts(5)).map(({ key }) => key)).toContain('new:i0');
  });

  test("a few errors with heavy traces are their own service's burden, and cost it none of its small issues", async () => {
    const store = await open();
    await addQuiet(store);
    const small = times(300, (n) => event(`small${n}`, { issueId: `i${n}`, resource: noisy, time: T - DAY }));
    const traced = times(40, (n) => event(`${n}`, { issueId: 'loud', resource: noisy, time: T + n, traceId: `t${n}` }));
    const spans = times(40, (n) => span(`t${n}`, '1', { name: randomBytes(100_000).toString('base64') }));
    await store.append({ events: [...small, ...traced], spans });
    await store.expire(LIMIT, Date.now() + HOUR);
    expect([(await kept(store)).length, await countOf(store, 'noisy')]).toEqual([70, 301]);
    expect(await kept(store, 'loud')).toSatisfy(({ length }) => length > 2 && length < 17);
  });

  test('a flood of services leaves room for those whose errors recur', async () => {
    const store = await open();
    await addQuiet(store);
    await add(
      store,
      ...times(1000, (n) => bulky(`${n}`, { issueId: `i${n}`, resource: resource({ service: `s${n}` }) })),
    );
    await store.expire(LIMIT, Date.now());
    expect(await kept(store)).toHaveLength(70);
    expect(await countOf(store)).toSatisfy((count) => count > 200 && count < 560);
  });

  test('within its size a store loses nothing, and silent issues go only when that is asked for', async () => {
    const store = await open();
    const old = event('1', { time: T - 40 * DAY, traceId: 't', facets: { user: '7' } });
    const recurring = [event('2', { issueId: 'b', time: T - 40 * DAY }), event('3', { issueId: 'b' })];
    await store.append({ events: [old, ...recurring], spans: [span('t', '1')] });
    await setState(store, ['a'], 'muted', T);
    await store.expire({ ...LIMIT, days: 7 }, Date.now() + HOUR);
    expect(await found(store)).toEqual(['b', 'a']);

    await store.expire({ ...LIMIT, days: 7, issueDays: 30 }, Date.now() + HOUR);
    expect([await found(store), await kept(store), await kept(store, 'b')]).toEqual([['b'], [], ['2', '3']]);
    expect(await store.getTrace('t')).toEqual(wholeTrace());
    await add(store, event('4'));
    expect(await store.getIssue('a')).toMatchObject({ count: 1, state: 'open', firstSeen: T });
    expect([await spreadOf(store, 'a'), await found(store, { facets: [['user', '7']] })]).toEqual([[], []]);
  });

  test('new issues are counted for each service, and a store that works says so', async () => {
    const store = await open();
    const loud = times(3, (n) => event(`loud${n}`, { issueId: `i${n % 2}`, resource: noisy }));
    await add(store, event('1', { time: T - 1 }), event('2'), event('3', { issueId: 'b"' }), ...loud);
    expect(Object.fromEntries(await store.countNewIssues(T))).toEqual({ shop: 1, noisy: 2 });
    expect(await store.findIssues(['b"', 'none'])).toEqual(['b"']);
    expect(await Promise.all([store.ping(), store.probeWrite()])).toEqual([undefined, undefined]);
  });
}
