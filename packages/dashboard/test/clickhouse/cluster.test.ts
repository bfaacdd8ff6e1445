// One engine has no Keeper and no peers. So the statements for a cluster are parsed by it, but not run.
import { expect, onTestFinished, test } from 'vitest';
import { parseAddress } from '../../src/store/clickhouse/database/address.ts';
import { Database } from '../../src/store/clickhouse/database/database.ts';
import { createTable } from '../../src/store/clickhouse/database/ddl.ts';
import { MIGRATIONS_TABLE, MIGRATIONS } from '../../src/store/clickhouse/database/migrations.ts';
import { TABLES } from '../../src/store/clickhouse/database/tables.ts';
import { getIssue } from '../../src/store/clickhouse/read/issues.ts';
import { dropExpired, setTtl } from '../../src/store/clickhouse/retention/disk.ts';
import { eraseTexts } from '../../src/store/clickhouse/retention/erase.ts';
import { horizonForSize } from '../../src/store/clickhouse/retention/size.ts';
import { append } from '../../src/store/clickhouse/write/append.ts';
import { event, span } from '../store/records.ts';
import { clickhouse, inside, open } from './engine.ts';

const parse = async (db, sql) => (await db.rows('SELECT formatQuerySingleLine({sql:String}) AS sql', { sql }))[0].sql;

test.each(['main', '{cluster}'])(
  'on the cluster %s, each table is replicated under a distributed one',
  async (cluster) => {
    const db = await inside(clickhouse.database());
    const statements = [...createTable(MIGRATIONS_TABLE, 'd', cluster), ...MIGRATIONS[0]('d', cluster)];
    const parsed = await Promise.all(statements.map((sql) => parse(db, sql)));
    for (const [n, { name, engine }] of [MIGRATIONS_TABLE, ...TABLES].entries()) {
      expect(parsed[2 * n]).toContain(`d.${name}_local ON CLUSTER`);
      expect(parsed[2 * n]).toContain(`Replicated${engine}('/clickhouse/tables/{shard}/d/${name}', '{replica}'`);
      expect(parsed[2 * n + 1]).toContain(`Distributed('${cluster}', 'd', '${name}_local', `);
    }
    await expect(parse(db, `${statements[0]} (`)).rejects.toThrow('SYNTAX_ERROR');
  },
);

test('the statements of retention parse, and address the local tables of every node', async () => {
  const db = await inside(clickhouse.database());
  const sent = [];
  const rows = async (sql) => (sent.push(sql), [{ database: 'd', used: 0, part: '1', clock: 1 }]);
  const recorder = { cluster: 'main', rows, run: rows };
  await setTtl(recorder, 33);
  await dropExpired(recorder, 'events', 'true');
  await eraseTexts(recorder, 24);
  await horizonForSize(recorder, 1);
  const parsed = await Promise.all(sent.map((sql) => parse(db, sql)));
  expect(parsed.filter((sql) => /^ALTER TABLE \w+_local ON CLUSTER main /.test(sql))).toHaveLength(6);
  expect(parsed.at(-1)).toContain("cluster('main', system.parts)");
});

test("a cluster's settings are accepted, and its sharding keys keep a trace together", async () => {
  const url = clickhouse.database();
  await inside(url);
  const db = new Database(parseAddress(url), { cluster: 'main' });
  onTestFinished(() => db.close());
  await append(db, {
    events: ['1', '2'].map((id) => event(id, { traceId: 't' })),
    spans: [span('t', '1'), span('t', '2')],
  });
  expect(await getIssue(db, 'a')).toMatchObject({ count: 2 });

  const shards = {};
  for (const { name, shardBy } of TABLES)
    shards[name] = await db.rows(`SELECT DISTINCT toString(${shardBy} % 65521) AS shard FROM ${name}`);
  expect(shards.events).toHaveLength(1);
  expect(shards.spans).toEqual(shards.events);
});

test('a cluster that the server does not know is named as the cause', async () => {
  await expect(open(clickhouse.database(), { cluster: 'tracefault_none' })).rejects.toThrow(/system\.clusters|Keeper/);
});
