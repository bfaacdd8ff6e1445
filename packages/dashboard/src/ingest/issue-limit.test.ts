import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../test/store/folder.ts';
import { add, event, HOUR, resource, T } from '../../test/store/records.ts';
import { openEmbeddedStore } from '../store/embedded/index.ts';
import { createIssueLimit } from './issue-limit.ts';

test('the limit is for each service and hour, spares known issues, and counts what other processes have begun', async () => {
  const store = await openEmbeddedStore(scratchFolder());
  onTestFinished(() => store.close());
  await add(store, event('1', { issueId: 'old', time: T - HOUR }), event('2', { issueId: 'theirs' }));
  const limit = createIssueLimit(store, 2);
  async function admitted(now, ids, service = 'shop') {
    const events = ids.map((issueId) => event(issueId, { issueId, resource: resource({ service }) }));
    return (await limit(events, now)).map(({ issueId, type }) => (type === 'TooManyIssues' ? '-' : issueId));
  }
  expect(await admitted(T, ['a', 'b', 'a', 'old'])).toEqual(['a', '-', 'a', 'old']);
  expect(await admitted(T, ['c'], 'cart')).toEqual(['c']);
  expect(await Promise.all([admitted(T, ['d'], 'cart'), admitted(T, ['e'], 'cart')])).toEqual([['d'], ['-']]);
  expect(await admitted(T + HOUR, ['b', 'f', 'g'])).toEqual(['b', 'f', '-']);
});
