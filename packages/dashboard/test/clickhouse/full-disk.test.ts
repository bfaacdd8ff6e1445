import { randomBytes } from 'node:crypto';
import { statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startNodes } from '../../../../e2e/support/clickhouse-nodes.ts';
import { openClickHouseStore } from '../../src/store/clickhouse/index.ts';
import { fillUp, smallDisk } from '../small-disk.ts';
import { add, DAY, event, KEEP_ALL, kept, T, times } from '../store/records.ts';

test('a ClickHouse with a full disk says so, and shrinks when it is told to keep fewer days', async (t) => {
  const disk = smallDisk(t, 60);
  const node = await startNodes(1, disk);
  onTestFinished(node.end);
  const store = await openClickHouseStore(`${node.url}/full`);
  onTestFinished(() => store.close());
  const bulky = (n, age) =>
    event(`${age} ${n}`, { issueId: `i${n}`, time: T - age * DAY, stacktrace: randomBytes(30_000).toString('base64') });
  await add(store, ...times(500, (n) => bulky(n, 10)), ...times(100, (n) => bulky(n, 5)), bulky(0, 0));
  fillUp(disk);
  expect(await store.getIssue('i0')).toMatchObject({ count: 3 });
  await expect(store.probeWrite()).rejects.toThrow('has a full disk; free a few MiB');

  // Too little for the samples, so that the oldest day has to go without them.
  const other = join(disk, 'other');
  truncateSync(other, statSync(other).size - 3 * 2 ** 20);
  await vi.waitFor(() => store.expire({ ...KEEP_ALL, days: 3 }, Date.now()), { timeout: 40_000, interval: 2000 });
  await add(store, bulky(0, 1));
  expect(await kept(store, 'i0')).toEqual(['5 0', '1 0', '0 0']);
  expect(await store.getIssue('i0')).toMatchObject({ count: 4 });
});
