import fc from 'fast-check';
import { expect, test } from 'vitest';
import { add, event, found, HOUR, kept, resource, setState, spreadOf, states, T, times } from '../records.ts';

export function counting(open) {
  test('a record counts once, however often and however concurrently it comes', async () => {
    const store = await open();
    const first = event('1', { count: 3 });
    await Promise.all([add(store, first, first), add(store, first, event('2'))]);
    await add(store, first);
    await add(store);
    expect(await store.getIssue('a')).toMatchObject({ count: 4 });
    expect(await kept(store)).toEqual(['1', '2']);
  });

  const thin = event('1', { carrier: 'span', message: 'thin', time: T + HOUR, facets: { from: 'span' } });
  const full = event('1', { rank: 2, message: 'full', count: 2, facets: { from: 'log' } });
  test.each([
    ['span event first', [[thin], [full], [thin]]],
    ['log record first', [[full], [thin]]],
    ['both at once', [[thin, full]]],
  ])('a span event and its log record are one event: %s', async (_, batches) => {
    const store = await open();
    for (const batch of batches) await add(store, ...batch);
    expect(await store.getEvent('1')).toEqual(full);
    expect(await store.getIssue('a')).toMatchObject({ count: 2, title: 'full', firstSeen: T, lastSeen: T });
    expect(await store.countOverTime(['a'], T, HOUR, 2)).toEqual({ a: [2, 0] });
    expect(await spreadOf(store, 'a')).toEqual([
      { of: 'context', key: 'from', total: 1, distinct: 1, values: [{ value: 'log', count: 1 }] },
    ]);
    expect(await found(store, { facets: [['from', 'span']] })).toEqual([]);
  });

  test('an emptied issue disappears, and its state passes to heirs that have none of their own', async () => {
    const store = await open();
    await add(store, event('1', { wantedMaps: ['id:a'] }), event('2'), event('3', { issueId: 'c' }));
    await setState(store, ['a'], 'muted', T + 1);
    await setState(store, ['c'], 'resolved', T + 1);
    await add(store, event('1', { issueId: 'b', rank: 2 }));
    expect(await store.getIssue('a')).toMatchObject({ count: 1, state: 'muted' });
    await add(store, event('2', { issueId: 'c', rank: 2 }));
    expect(await store.getIssue('a')).toBeUndefined();
    expect(await store.getIssue('b')).toMatchObject({ count: 1, state: 'muted' });
    expect(await store.getIssue('c')).toMatchObject({ count: 2, state: 'resolved' });
    expect(await states(store, {})).toEqual({ open: 0, regressed: 0, resolved: 1, muted: 1 });
  });

  test('any records in any batches give the aggregates of the fullest record of each event', async () => {
    const store = await open();
    const record = fc.record({
      id: fc.nat(7),
      issue: fc.nat(2),
      minutes: fc.nat(179),
      count: fc.nat(2),
      value: fc.nat(2),
    });
    const runs = fc.sample(fc.array(fc.array(record, { maxLength: 6 }), { minLength: 2, maxLength: 6 }), {
      seed: 6,
      numRuns: 25,
    });
    // The runs share no event and no issue, so one append takes a batch of each.
    const turns = times(6, () => []);
    const fullest = new Map();
    for (const [run, batches] of runs.entries()) {
      let sent = 0;
      for (const [turn, batch] of batches.entries()) {
        const events = batch.map(({ id, issue, minutes, count, value }) =>
          event(`${run}-${id}`, {
            issueId: `${run}-${issue}`,
            // Out of order, and never the same twice.
            rank: (++sent * 17) % 41,
            message: `record ${sent}`,
            time: T - HOUR + minutes * 60_000 + sent,
            count: count + 1,
            resource: resource({ release: `v${value}` }),
            facets: { value: `${value}` },
          }),
        );
        for (const one of events) if (one.rank > (fullest.get(one.id)?.rank ?? -1)) fullest.set(one.id, one);
        turns[turn].push(...events);
      }
    }
    for (const events of turns) await add(store, ...events);

    const sum = (events) => events.reduce((total, { count }) => total + count, 0);
    const ids = runs.flatMap((_, run) => times(3, (issue) => `${run}-${issue}`));
    const [issues, series] = [await store.getIssues(ids), await store.countOverTime(ids, T - HOUR, HOUR, 3)];
    const withValue = await Promise.all(times(3, (value) => found(store, { facets: [['value', `${value}`]] })));
    for (const id of ids) {
      const own = [...fullest.values()].filter(({ issueId }) => issueId === id).sort((a, b) => a.time - b.time);
      const issue = issues.find((each) => each.id === id);
      expect(issue && [issue.count, issue.firstSeen, issue.lastSeen, issue.title]).toEqual(
        own[0] && [sum(own), own[0].time, own.at(-1).time, own.at(-1).message],
      );
      expect(await kept(store, id)).toEqual(own.map((one) => one.id));
      expect(series[id]).toEqual(
        times(3, (hour) => sum(own.filter(({ time }) => Math.floor((time - T) / HOUR) === hour - 1))),
      );
      const labels = await store.countLabels([id]);
      for (const value of [0, 1, 2]) {
        const count = sum(own.filter((one) => one.resource.release === `v${value}`));
        expect(labels.find(([, release]) => release === `v${value}`)?.[2] ?? 0).toBe(count);
        expect(withValue[value].includes(id)).toBe(count > 0);
      }
    }
  });
}
