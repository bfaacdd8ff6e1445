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
  span,
  spreadOf,
  T,
  times,
  wholeTrace,
} from '../records.ts';

export function retention(open) {
  test('old events go with their spans, while counts and a spread of events stay', async () => {
    const store = await open();
    const from = T - 20 * DAY;
    const sender = resource({ release: '1' });
    const events = times(200, (n) =>
      event(`${n}`, {
        time: from + n * HOUR,
        traceId: `t${n}`,
        resource: sender,
        facets: { n: `${n}` },
        wantedMaps: ['id:a'],
      }),
    );
    const young = times(20, (n) => event(`young${n}`, { issueId: 'b' }));
    await store.append({ events: [...events, ...young], spans: times(200, (n) => span(`t${n}`, '1')) });
    const aggregates = () =>
      Promise.all([store.getIssue('a'), spreadOf(store, 'a'), store.countOverTime(['a'], from, DAY, 21)]);
    const before = await aggregates();

    await store.expire({ ...KEEP_ALL, days: 7 }, Date.now() + HOUR);
    const left = (await kept(store)).map(Number);
    expect([left[0], left.at(-1)]).toEqual([0, 199]);
    expect(left.length).toBeLessThanOrEqual(12);
    expect(new Set(left.map((n) => Math.floor(n / 50))).size).toBe(4);
    expect(await kept(store, 'b')).toHaveLength(20);
    expect(await aggregates()).toEqual(before);
    expect(await found(store, { release: '1', facets: [['n', `${left[1]}`]] })).toEqual(['a']);
    expect(await store.listEventsWanting(['id:a'], 200)).toHaveLength(left.length);
    const gone = events.find(({ id }) => !left.includes(Number(id)));
    expect(await store.getTrace(gone.traceId)).toEqual(wholeTrace());
    expect((await store.getTrace('t0')).spans).toHaveLength(1);

    await add(store, ...events);
    expect(await aggregates()).toEqual(before);
  });

  test('spans stay if their trace has an error, whichever came first, and others soon go', async () => {
    const store = await open();
    const fresh = { start: Date.now(), end: Date.now() };
    const counts = () =>
      Promise.all(['before', 'after', 'fine'].map(async (id) => (await store.getTrace(id)).spans.length));
    await add(store, event('1', { traceId: 'after' }));
    await store.append({ events: [], spans: ['before', 'after', 'fine'].map((id) => span(id, '1', fresh)) });
    await store.expire(KEEP_ALL, Date.now());
    expect(await counts()).toEqual([1, 1, 1]);
    await add(store, event('2', { traceId: 'before' }));
    await store.expire(KEEP_ALL, Date.now() + HOUR);
    expect(await counts()).toEqual([1, 1, 0]);
  });

  test('past the size, the oldest events go first', async () => {
    const store = await open();
    const bulky = (n) =>
      event(`${n}`, { time: T - (400 - n) * HOUR, stacktrace: randomBytes(10_000).toString('base64') });
    await add(store, ...times(400, bulky));
    await store.expire({ ...KEEP_ALL, bytes: 2_000_000 }, Date.now());
    const left = await kept(store);
    expect(left.length).toBeLessThan(200);
    expect(left).toEqual(expect.arrayContaining(['0', ...times(40, (n) => `${360 + n}`)]));
    await store.expire({ ...KEEP_ALL, bytes: 1 }, Date.now());
    expect(await kept(store)).toEqual(expect.arrayContaining(['0', '399']));
    expect(await store.getIssue('a')).toMatchObject({ count: 400 });
  });
}
