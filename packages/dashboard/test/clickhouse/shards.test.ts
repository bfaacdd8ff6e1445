import { afterAll, expect, onTestFinished, test } from 'vitest';
import { CLUSTER } from '../../../../e2e/support/clickhouse-nodes.ts';
import { startClickHouse } from '../../../../e2e/support/clickhouse.ts';
import { parseAddress } from '../../src/store/clickhouse/database/address.ts';
import { Database } from '../../src/store/clickhouse/database/database.ts';
import { openClickHouseStore } from '../../src/store/clickhouse/index.ts';
import { storeContract } from '../store/contract/index.ts';
import { event, KEEP_ALL, span, times } from '../store/records.ts';

const clickhouse = await startClickHouse(2);
afterAll(() => clickhouse.close());
const open = (url) => openClickHouseStore(url, { cluster: CLUSTER });

storeContract(() => open(clickhouse.limitedDatabase()));

test('each shard has whole traces, and a restart sends no statement to the whole cluster', async () => {
  const url = clickhouse.database();
  const first = await open(url);
  await first.append({
    events: times(40, (n) => event(`${n}`, { traceId: `t${n}` })),
    spans: times(40, (n) => span(`t${n}`, '1')),
  });
  await first.expire(KEEP_ALL, Date.now());
  await first.close();
  for (const node of clickhouse.nodeUrls) {
    const db = new Database(parseAddress(node + new URL(url).pathname), {});
    onTestFinished(() => db.close());
    const traces = (table) => db.rows(`SELECT DISTINCT trace FROM ${table}_local ORDER BY trace`);
    expect(await traces('events')).toSatisfy(({ length }) => length > 5 && length < 35);
    expect(await traces('spans')).toEqual(await traces('events'));
  }

  expect(clickhouse.ddl.splice(0)).not.toEqual([]);
  const second = await open(url);
  onTestFinished(() => second.close());
  await second.expire(KEEP_ALL, Date.now());
  expect([clickhouse.ddl, (await second.getIssue('a')).count]).toEqual([[], 40]);
});
