import fc from 'fast-check';
import { expect, test } from 'vitest';
import { presentList } from '../../../src/api/present.ts';
import { mergeIssues } from '../../../src/merges/change.ts';
import { withMerges } from '../../../src/merges/merged-store.ts';
import { add, event, found, HOUR, list, resource, setState, spreadOf, states, T, times } from '../records.ts';

export function issues(open) {
  test('an empty store answers every question', async () => {
    const store = await open();
    await store.ping();
    await setState(store, ['a'], 'muted', T);
    expect(await found(store)).toEqual([]);
    expect(await states(store, {})).toEqual({ open: 0, regressed: 0, resolved: 0, muted: 0 });
    expect(await store.getIssue('a')).toBeUndefined();
    expect(await spreadOf(store, 'a')).toEqual([]);
    expect(await store.countOverTime(['a'], T, HOUR, 2)).toEqual({ a: [0, 0] });
    expect(await store.listChoices()).toEqual({ services: [], environments: [], releases: [] });
  });

  test('any list, read a page at a time, is what asking about every issue by its id gives', async () => {
    const store = await open();
    const pick = (...values) => fc.constantFrom(...values);
    const records = fc.record({
      issue: fc.nat(11),
      time: fc.nat(5),
      count: pick(1, 1, 9),
      userId: pick('u1', 'u2', 'u3'),
      release: pick('1', '2', undefined),
      message: pick('no cart', 'no stock'),
    });
    const events = fc.sample(records, { seed: 27, numRuns: 50 }).map(({ issue, time, userId, release, ...rest }, n) => {
      const sender = resource({ service: issue % 4 ? 'shop' : 'pay', release });
      return event(`${n}`, {
        ...rest,
        issueId: `i${issue}`,
        time: T + time + 0.125,
        facets: { userId },
        resource: sender,
      });
    });
    await add(store, ...events);
    await setState(store, ['i1', 'i2'], 'resolved', T + 4);
    await setState(store, ['i3'], 'resolved', T + 9);
    await setState(store, ['i4'], 'muted', T, { until: T });
    await setState(store, ['i5'], 'muted', T, { until: Date.now() + HOUR });
    await setState(store, ['i6'], 'muted', T, { forEvents: 1, fromCount: 0 });
    await mergeIssues(store, ['i7', 'i9'], T);

    const queries = fc.record({
      q: pick(
        '',
        'cart',
        '-stock',
        'userId:u1',
        'u2',
        'service:shop',
        '-service:pay',
        'firstRelease:1',
        '-firstRelease:1',
      ),
      release: pick(undefined, undefined, '2'),
      states: pick(undefined, ['open'], ['muted', 'resolved']),
      sort: pick('lastSeen', 'firstSeen', 'count', 'users'),
    });
    for (const query of fc.sample(queries, { seed: 27, numRuns: 16 })) {
      const expected = await list(withMerges(store), { ...query, ids: times(12, (n) => `i${n}`) });
      const issues = [];
      for (let page; !page || page.next; issues.push(...page.issues)) {
        page = await list(withMerges(store), { ...query, limit: 4, from: page?.next });
        expect(page.states, JSON.stringify(query)).toEqual(expected.states);
      }
      const shown = (all) => presentList({ issues: all }).issues;
      expect(shown(issues), JSON.stringify(query)).toEqual(shown(expected.issues));
    }
  });

  test.each([
    [{ facets: { 'http.request.method': 'GET', 'http.route': '/orders/:id' } }, 'GET /orders/:id'],
    [{ spanAttributes: { 'http.method': 'POST', 'http.route': '/pay' } }, 'POST /pay'],
    [{ facets: { route: '/cart' }, spanAttributes: { 'http.request.method': 'GET' } }, '/cart'],
    [{ spanAttributes: { 'http.route': ['/a'] } }, undefined],
  ])('an issue has the route of its latest event: %j', async (fields, route) => {
    const store = await open();
    await add(store, event('1', { facets: { route: '/before' } }), event('2', { time: T + 1, ...fields }));
    expect((await store.getIssue('a')).route).toBe(route);
  });

  test('a whole fingerprint finds its events, and a part of one does not', async () => {
    const store = await open();
    const fingerprint = '3f9c2a61d07be845';
    await add(store, event('1', { fingerprint }), event('2', { issueId: 'b' }));
    expect(await found(store, { words: [fingerprint] })).toEqual(['a']);
    expect(await found(store, { facets: [['fingerprint', fingerprint]] })).toEqual(['a']);
    expect(await found(store, { words: ['845'] })).toEqual([]);
  });

  test("an issue has its latest event's texts, even when an earlier one comes last", async () => {
    const store = await open();
    const texts = { type: 'Late', culprit: 'pay (pay.ts)', severity: 'fatal', handled: false };
    await add(store, event('2', { time: T + 9.125, message: 'latest', ...texts }));
    await add(store, event('1'));
    const counted = { count: 2, countedOnly: 0, users: 0, state: 'open', firstSeen: T, lastSeen: T + 9.125 };
    expect(await store.getIssue('a')).toEqual({
      id: 'a',
      title: 'latest',
      service: 'shop',
      fingerprint: 'f',
      ...texts,
      ...counted,
    });
  });

  test.each(['lastSeen', 'firstSeen', 'count'])('pages by %s hold each issue once, also among ties', async (sort) => {
    const store = await open();
    await add(store, ...times(6, (n) => event(`${n}`, { issueId: `i${n}`, time: T + (n % 2), count: 1 + (n % 2) })));
    const pages = [];
    let from;
    do {
      const { issues: items, next } = await list(store, { sort, limit: 2, from });
      pages.push(items.map(({ id }) => id).join());
      from = next;
    } while (from);
    expect(pages).toEqual(['i5,i3', 'i1,i4', 'i2,i0']);
  });

  test('filters narrow the list and its counts, and pass an issue if one event passes them all', async () => {
    const store = await open();
    await add(
      store,
      event('1', { resource: resource({ release: '1', environment: 'prod' }), facets: { user: '42' } }),
      event('2', {
        time: T + 1,
        message: 'Überlauf in cart',
        resource: resource({ release: '2' }),
        facets: { plan: 'pro' },
      }),
      event('3', {
        issueId: 'b',
        culprit: 'charge',
        resource: resource({ service: 'pay', release: '2' }),
        facets: { user: '421' },
      }),
    );
    for (const [filter, ids] of [
      [{ words: [], facets: [] }, ['a', 'b']],
      [{ words: ['üBERLAUF', 'typeerr'] }, ['a']],
      [{ words: ['cart', 'charge'] }, []],
      [{ words: ['CHARGE'] }, ['b']],
      [{ service: 'pay' }, ['b']],
      [{ environment: 'prod' }, ['a']],
      [{ release: '1' }, ['a']],
      [{ release: '2', service: 'shop' }, ['a']],
      [{ facets: Object.entries({ plan: 'pro' }) }, ['a']],
      [{ facets: Object.entries({ user: '42', plan: 'pro' }) }, []],
      [{ facets: Object.entries({ user: '421', plan: 'pro' }) }, []],
      [{ facets: [['user4', '2']] }, []],
    ]) {
      expect(await found(store, filter), JSON.stringify(filter)).toEqual(ids);
      expect((await states(store, filter)).open).toBe(ids.length);
    }
    expect(await store.listChoices()).toEqual({
      services: ['pay', 'shop'],
      environments: ['prod'],
      releases: ['1', '2'],
    });
  });

  test('a resolved issue regresses by a later event, not by a late one, and a muted one stays muted', async () => {
    const store = await open();
    await add(store, event('1'), event('m', { issueId: 'b' }));
    await setState(store, ['a'], 'resolved', T + 10);
    await setState(store, ['b'], 'muted', T + 10);
    await add(store, event('2', { time: T + 10 }));
    expect(await found(store, { states: ['resolved'] })).toEqual(['a']);
    await add(store, event('3', { time: T + 11 }), event('n', { issueId: 'b', time: T + 11 }));
    expect(await found(store, { states: ['open', 'regressed'] })).toEqual(['a']);
    expect(await states(store, {})).toEqual({ open: 0, regressed: 1, resolved: 0, muted: 1 });
    await setState(store, ['a', 'b'], 'open', T + 12);
    expect(await found(store, { states: ['open'] })).toEqual(['b', 'a']);
  });

  test('a series has steps of whole hours, and leaves out what is outside it', async () => {
    const store = await open();
    const from = T - 4 * HOUR;
    await add(store, ...[-1, 0, 2 * HOUR - 1, 2 * HOUR, 4 * HOUR].map((ms) => event(`${ms}`, { time: from + ms })));
    expect(await store.countOverTime(['a', 'b'], from, 2 * HOUR, 2)).toEqual({ a: [2, 1], b: [0, 0] });
  });

  test('a spread has the five commonest values of each key', async () => {
    const store = await open();
    const sender = resource({ release: '1', environment: 'prod' });
    await add(
      store,
      ...times(7, (n) =>
        times(n + 1, (m) => event(`${n} ${m}`, { resource: sender, facets: { release: `r${n}` } })),
      ).flat(),
    );
    expect(await spreadOf(store, 'a')).toEqual([
      { of: 'release', key: 'release', total: 28, distinct: 1, values: [{ value: '1', count: 28 }] },
      { of: 'environment', key: 'environment', total: 28, distinct: 1, values: [{ value: 'prod', count: 28 }] },
      {
        of: 'context',
        key: 'release',
        total: 28,
        distinct: 7,
        values: times(5, (n) => ({ value: `r${6 - n}`, count: 7 - n })),
      },
    ]);
  });

  test('among very many keys and values, search finds each and a late common value still shows', async () => {
    const store = await open();
    await add(
      store,
      ...times(300, (n) => event(`${n}`, { facets: { user: `u${n}`, [`key${n}`]: 'x'.repeat(200) + n } })),
    );
    for (const n of [1, 2, 3]) {
      await add(store, event(`late${n}`, { facets: { user: 'late' } }));
      await add(store, event(`other${n}`, { facets: { user: `other${n}` } }));
    }
    expect(await found(store, { facets: Object.entries({ user: 'u299', key299: `${'x'.repeat(200)}299` }) })).toEqual([
      'a',
    ]);
    expect(await found(store, { facets: [['key299', `${'x'.repeat(200)}298`]] })).toEqual([]);
    const spreads = await spreadOf(store, 'a');
    expect(spreads.length).toBeLessThanOrEqual(50);
    expect(spreads[0]).toMatchObject({ key: 'user', total: 306, distinct: spreads[0].capped ? 100 : 304 });
    expect(spreads[0].values[0]).toEqual({ value: 'late', count: 3 });
  });
}
