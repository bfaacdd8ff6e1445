import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mergeIssues } from '../../../src/merges/change.ts';
import { withMerges } from '../../../src/merges/merged-store.ts';
import { RANGES, narrow, readDetail } from '../../../src/triage/detail.ts';
import { add, DAY, event, found, HOUR, list, resource, span, T, times } from '../records.ts';

const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
const matched = async (store, query) =>
  Object.fromEntries((await list(store, query)).issues.map(({ id, matched }) => [id, matched.count]));

export function filters(open) {
  test('any filter gives the figures, the charts and the events that going through every event gives', async () => {
    const store = await open();
    const pick = (...values) => fc.constantFrom(...values);
    const timeAt = (step) => T - 3 * HOUR + step * 600_000 + 0.125;
    const records = fc.record({
      issueId: pick('a', 'b', 'c'),
      step: fc.nat(23),
      count: pick(1, 1, 1, 40),
      environment: pick('prod', 'test', undefined),
      release: pick('1', '2'),
      host: pick('h1', 'h2'),
      userId: pick('u1', 'u2', 'u3'),
      plan: pick('free', 'pro'),
    });
    const all = fc
      .sample(records, { seed: 18, numRuns: 150 })
      .map((each, n) => ({ ...each, id: `e${n}`, time: timeAt(each.step) + n }));
    const events = all.map(({ id, issueId, time, count, environment, release, host, userId, plan }) =>
      event(id, {
        issueId,
        time,
        count,
        facets: { userId, plan },
        resource: resource({ environment, release, attributes: { host } }),
      }),
    );
    await add(store, ...events.slice(0, 90));
    await store.expire({ days: 3650, bytes: 2 ** 40 }, Date.now());
    await add(store, ...events.slice(90));

    const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
    const pairs = ['host:h1', 'userId:u1', 'plan:pro', 'environment:prod', 'release:2'].flatMap((each) => [
      each,
      `-${each}`,
    ]);
    const asked = fc.record({
      environment: maybe(pick('prod')),
      since: maybe(fc.nat(11).map((step) => timeAt(step) + (step % 2 ? 75 : -0.125))),
      until: maybe(fc.nat(11).map((step) => timeAt(step + 12) + (step % 2 ? 75 : -0.125))),
      terms: fc.uniqueArray(pick(...pairs), { maxLength: 3 }),
    });
    for (const { terms, ...rest } of fc.sample(asked, { seed: 18, numRuns: 24 })) {
      const filter = { ...rest, q: terms.join(' ') || '-nothing' };
      const passes = (record) =>
        (rest.environment ?? record.environment) === record.environment &&
        record.time >= (rest.since ?? 0) &&
        record.time < (rest.until ?? Infinity) &&
        terms.every((term) => {
          const [, minus, key, value] = /(-?)(\w+):(\w+)/.exec(term);
          return (record[key] === value) === !minus;
        });
      // What was only counted has its sender, and no context.
      const weight = (record) =>
        passes(record) + (record.count - 1) * passes({ ...record, userId: undefined, plan: undefined });
      const passing = (id) =>
        all.filter((record) => record.issueId === id && weight(record)).sort((a, b) => a.time - b.time);
      const expected = ['a', 'b', 'c']
        .filter((id) => passing(id).length > 0)
        .map((id) => ({
          id,
          matched: {
            count: sum(passing(id).map(weight)),
            firstSeen: passing(id)[0].time,
            lastSeen: passing(id).at(-1).time,
          },
        }))
        .sort((a, b) => b.matched.lastSeen - a.matched.lastSeen);
      const { issues } = await list(store, filter);
      const about = JSON.stringify(filter);
      expect(
        issues.map(({ id, matched }) => ({ id, matched: { ...matched, users: undefined } })),
        about,
      ).toEqual(expected);
      expect(
        issues.map(({ trend }) => sum(trend)),
        about,
      ).toEqual(expected.map(({ matched }) => matched.count));
      if (issues.length === 0) continue;

      const [issue] = issues;
      const own = passing(issue.id);
      const { series, spread, matched } = await readDetail(store, issue.id, filter, RANGES['24h']);
      expect(series.counts, about).toEqual(
        times(24, (hour) =>
          sum(own.filter(({ time }) => Math.floor((time - series.from) / HOUR) === hour).map(weight)),
        ),
      );
      const countOf = (key, value) =>
        spread.find((each) => each.key === key)?.values.find((each) => each.value === value)?.count ?? 0;
      expect([countOf('release', '1'), countOf('plan', 'pro'), matched.users], about).toEqual([
        sum(own.filter(({ release }) => release === '1').map(weight)),
        own.filter((record) => passes(record) && record.plan === 'pro').length,
        new Set(own.filter(passes).map(({ userId }) => userId)).size,
      ]);
      const query = { order: 'newest', limit: 5, filter: (await narrow(store, issue, filter)).events };
      const page = await store.listEvents(issue.id, query);
      const next = await store.listEvents(issue.id, { ...query, from: page.at(-1) });
      expect(
        [...page, ...next].map(({ id }) => id),
        about,
      ).toEqual(
        own
          .map(({ id }) => id)
          .reverse()
          .slice(0, 10),
      );
    }
  });

  test('environments, releases and times still count what has expired', async () => {
    const store = await open();
    const old = (n) =>
      event(`${n}`, { time: T - 10 * DAY + n * HOUR, resource: resource({ environment: n % 2 ? 'prod' : 'test' }) });
    await add(store, ...times(60, old), event('now'));
    await store.expire({ days: 2, bytes: 2 ** 40 }, Date.now());
    expect((await list(store, { environment: 'prod' })).issues[0].matched).toEqual({
      count: 30,
      firstSeen: old(1).time,
      lastSeen: old(59).time,
    });
    expect(await matched(store, { q: 'broke -environment:prod', since: old(10).time, until: old(20).time })).toEqual({
      a: 5,
    });
  });

  test('an issue knows its first and last release, in whatever order its events come', async () => {
    const store = await open();
    const seen = (id, issueId, release, time) => event(id, { issueId, time, resource: resource({ release }) });
    await add(
      store,
      seen('1', 'a', '2', T + 2),
      seen('2', 'b', '2', T),
      seen('3', 'c', undefined, T),
      seen('4', 'c', '2', T + 1),
    );
    await add(store, seen('5', 'a', '3', T + 3));
    await add(store, seen('6', 'a', '1', T - HOUR));
    expect(await store.getIssue('a')).toMatchObject({ firstRelease: '1', lastRelease: '3' });
    expect([await found(store, { firstRelease: '2' }), await found(store, { q: 'firstRelease:1' })]).toEqual([
      ['b'],
      ['a'],
    ]);
    await mergeIssues(store, ['a', 'b'], T);
    expect(await found(withMerges(store), { firstRelease: '2' })).toEqual([]);
    expect(await matched(withMerges(store), { release: '2' })).toEqual({ a: 2, c: 1 });
  });

  test('a search covers the sender and every layer, of every kept event', async () => {
    const store = await open();
    const layers = (order, root) => [
      { type: 'Checkout', message: `order ${order} failed`, context: { shard: 'outer' } },
      {
        type: root,
        parent: 0,
        code: 'ECONNREFUSED',
        message: 'no route to ledger:5432',
        tags: ['retry'],
        context: { shard: 'inner' },
      },
    ];
    const failed = (id, order, root, host) =>
      event(id, {
        time: T + order,
        message: `order ${order} failed`,
        report: { v: 1, layers: layers(order, root) },
        resource: resource({ attributes: { 'host.name': host, zones: ['z1', 'z2'] } }),
      });
    await add(store, failed('1', 4711, 'DnsError', 'web-1'), failed('2', 4712, 'SocketError', 'web-2'));
    await add(store, event('3', { issueId: 'b', resource: resource({ service: 'noisy' }) }));
    await add(store, event('4', { issueId: 'c', severity: 'fatal', facets: { service: 'noisy' } }));
    for (const [q, counts] of Object.entries({
      'host.name:web-1': { a: 1 },
      'WEB-2': { a: 1 },
      'zones:z2 shard:inner tag:retry code:ECONNREFUSED': { a: 2 },
      'type:DnsError': { a: 1 },
      'severity:fatal': { c: 1 },
      dnserror: { a: 1 },
      'socketerr econnref "route to ledger"': { a: 2 },
      'route to ledger:5432': { a: 2 },
      4711: { a: 1 },
      4712: { a: 1 },
      471: { a: 2 },
      '-service:noisy': { a: 2, c: 1 },
      'service:noisy': { b: 1, c: 1 },
      '-ledger': { b: 1, c: 1 },
      'order -web-1': { a: 1 },
      'order -host.name:web-1': { a: 1 },
      'host.name:web': {},
    })) {
      expect(await matched(store, { q }), q).toEqual(counts);
    }
  });

  const request = span('t', 'server', {
    parentSpanId: 'caller',
    attributes: { 'http.route': '/orders/:id', 'enduser.id': 'ada' },
  });
  const query = span('t', 'query', {
    parentSpanId: 'server',
    kind: 'client',
    name: 'SELECT',
    attributes: { 'db.system': 'pg' },
  });
  const caller = span('t', 'caller', {
    kind: 'client',
    attributes: { page: 'cart' },
    resource: resource({ service: 'web' }),
  });
  const logged = event('1', { traceId: 't', spanId: 'query', rank: 10 });
  test.each([
    ['first', [[query, request, caller], [logged]]],
    ['last, one by one', [[logged], [query], [request], [caller], [logged]]],
    ['outermost first', [[caller, request], [logged], [query]]],
    ['with a thinner record', [[{ ...logged, rank: 1 }, query, request], [logged]]],
  ])('an event is found by its spans within its service, when they come %s', async (_, batches) => {
    const store = await open();
    for (const batch of batches)
      await store.append({ events: batch.filter(({ id }) => id), spans: batch.filter(({ id }) => !id) });
    for (const q of ['http.route:/orders/:id db.system:pg', '/orders/:id', 'span.name:SELECT', 'userId:ada']) {
      expect(await matched(store, { q }), q).toEqual({ a: 1 });
    }
    expect(await found(store, { q: 'page:cart' })).toEqual([]);
    expect(await store.getIssue('a')).toMatchObject({ count: 1, users: 1, route: '/orders/:id' });
    // It is the very record that came, and no later one.
    expect(await store.getEvent('1')).toMatchObject({
      rank: 10,
      spanAttributes: { 'db.system': 'pg', 'enduser.id': 'ada' },
    });
  });

  test('nested context is searched, and its user is counted', async () => {
    const store = await open();
    const withContext = (id, context) => event(id, { report: { ...event(id).report, context } });
    await add(
      store,
      withContext('1', { user: { id: 7, plan: 'pro' }, items: [{ sku: 'A1' }] }),
      withContext('2', { userId: '7' }),
      withContext('3', { user: { id: 8 }, order: { userId: 7 } }),
    );
    const counts = { 'userId:7': 3, 'user.id:8': 1, 'user.plan:pro': 1, 'items.sku:A1': 1, '-user.plan:pro': 2 };
    for (const [q, count] of Object.entries(counts)) expect(await matched(store, { q }), q).toEqual({ a: count });
    expect((await store.getIssue('a')).users).toBe(2);
  });

  test('a minus leaves out a number, an address and a path, and a pasted pair is understood', async () => {
    const store = await open();
    const saying = (issueId, message, fields) => event(issueId, { issueId, message, ...fields });
    await add(
      store,
      saying('status', 'answered 503', { count: 40 }),
      saying('address', 'connect ECONNREFUSED 10.0.0.5:5432'),
      saying('path', 'no cart', { facets: { 'http.route': '/cart' } }),
      saying('exit', 'exit code -1', { facets: { userId: '3', name: 'Ada L' } }),
    );
    const all = ['status', 'path', 'exit', 'address'];
    for (const [q, id] of Object.entries({ '-503': 'status', '-10.0.0.5': 'address', '-/cart': 'path' })) {
      expect(await found(store, { q }), q).toEqual(all.filter((each) => each !== id));
    }
    const pasted = [
      'userId: 3',
      '"userId": "3",',
      '{"userId":3}',
      '{ userId: 3 }',
      'userId=3',
      'name:“Ada L”',
      'exit code -1',
    ];
    for (const q of pasted) expect(await found(store, { q }), q).toEqual(['exit']);
    expect(await found(store, { q: 'TypeError: no cart' })).toEqual(['path']);
  });

  test('a pasted id finds its event whatever the filter, and one that is unknown is searched for', async () => {
    const store = await open();
    const [id, traceId, requestId] = ['1a', '2b', '3c'].map((part) => part.repeat(16));
    await add(store, event(id, { traceId, facets: { requestId } }), event('later', { time: T + 1 }));
    for (const q of [
      id,
      ` ${id.toUpperCase()} `,
      traceId,
      `trace_id=${traceId}`,
      `trace ${traceId}`,
      `00-${traceId}-${'4d'.repeat(8)}-01`,
      `traceparent: 00-${traceId}-${'4d'.repeat(8)}-01`,
      `{"trace_id": "${traceId}"}`,
      `“${id}”`,
    ]) {
      const answer = await list(store, { q, environment: 'other' });
      expect([answer.found.events[0].id, answer.issues[0].matched.count], q).toEqual([id, 1]);
    }
    expect((await readDetail(store, 'a', { q: traceId }, RANGES['24h'])).matched.count).toBe(1);
    expect(await list(store, { q: requestId })).toMatchObject({
      found: undefined,
      issues: [{ matched: { count: 1 } }],
    });
  });
}
