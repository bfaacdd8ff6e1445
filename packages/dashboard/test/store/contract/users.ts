import { expect, test } from 'vitest';
import { mergeIssues } from '../../../src/merges/change.ts';
import { withMerges } from '../../../src/merges/merged-store.ts';
import { add, DAY, event, list, resource, spreadOf, T, times } from '../records.ts';

const by = (userId, fields = {}) =>
  event(`${fields.issueId} ${userId} ${fields.time}`, { facets: { userId }, ...fields });

export function users(open) {
  test('a user counts once under any of the three keys, also after the events have expired', async () => {
    const store = await open();
    const time = T - 5 * DAY;
    await add(
      store,
      ...times(313, (n) => by(`u${n}`, { time })),
      ...times(313, (n) => event(`again ${n}`, { time, facets: { 'user.id': `u${n}` } })),
      event('sender', { resource: resource({ attributes: { 'enduser.id': 7 } }) }),
      event('nobody', { facets: { userId: '' } }),
    );
    await store.expire({ days: 1, bytes: 2 ** 40 }, Date.now());
    await add(store, by('u1'));
    expect((await store.getIssue('a')).users).toBe(314);
  });

  test('the count is within 3% at every size, also for a merge', async () => {
    const store = await open();
    for (let known = 0; known < 36_000;) {
      await add(store, ...times(3000, (n) => by(`user-${known + n}@example.com`)));
      known += 3000;
      expect(Math.abs((await store.getIssue('a')).users / known - 1), `${known}`).toBeLessThan(0.03);
    }
    await add(store, ...times(6000, (n) => by(`user-${33_000 + n}@example.com`, { issueId: 'b' })));
    await mergeIssues(store, ['a', 'b'], T);
    expect(Math.abs((await withMerges(store).getIssue('a')).users / 39_000 - 1)).toBeLessThan(0.03);
  });

  test('the order by users follows the filter', async () => {
    const store = await open();
    const [prod, staging] = ['prod', 'staging'].map((environment) => resource({ environment }));
    await add(store, ...times(9, (n) => by(`${n}`, { resource: n < 2 ? prod : staging })));
    await add(store, ...times(3, (n) => by(`${n}`, { issueId: 'b', resource: prod })));
    const ranked = async (filter) =>
      (await list(store, { sort: 'users', ...filter })).issues.map(({ id, users, matched }) => [
        id,
        users,
        matched?.users,
      ]);
    expect((await ranked({})).join(' ')).toBe('a,9, b,3,');
    expect((await ranked({ environment: 'prod' })).join(' ')).toBe('b,3,3 a,9,2');
    expect((await ranked({ environment: 'prod', since: T })).join(' ')).toBe('b,3,3 a,9,2');
    await add(store, ...times(40, (n) => by(`old ${n}`, { time: T - 5 * DAY, resource: prod })));
    await store.expire({ days: 1, bytes: 2 ** 40 }, Date.now());
    expect((await ranked({ environment: 'prod', sort: 'count' })).join(' ')).toBe('a,49,42 b,3,');
  });

  test("a storm's count goes to its release, and not to the user of its one sample", async () => {
    const store = await open();
    const sender = resource({ release: '1' });
    await add(
      store,
      ...times(10, (n) => by(`u${n}`, { resource: sender })),
      by('u11', { count: 4990, resource: sender }),
    );
    expect(await store.getIssue('a')).toMatchObject({ count: 5000, countedOnly: 4989, users: 11 });
    expect(await spreadOf(store, 'a')).toMatchObject([
      { key: 'release', total: 5000 },
      { key: 'userId', total: 11, values: times(5, () => ({ count: 1 })) },
    ]);
  });
}
