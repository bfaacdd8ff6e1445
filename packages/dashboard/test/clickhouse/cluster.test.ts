// The engine has no Keeper. So the statements that make replicated tables are parsed by it, but not run.
import { expect, test } from 'vitest';
import { createTable } from '../../src/upgrade/clickhouse/ddl.ts';
import { MIGRATIONS_TABLE, MIGRATIONS } from '../../src/upgrade/clickhouse/migrations.ts';
import { clickhouse, inside, open } from './engine.ts';

const parse = async (db, sql) => (await db.rows('SELECT formatQuerySingleLine({sql:String}) AS sql', { sql }))[0].sql;

test.each(['main', '{cluster}'])(
  'on the cluster %s, each table is replicated under a distributed one',
  async (cluster) => {
    const db = await inside(clickhouse.database());
    const tables = [MIGRATIONS_TABLE, ...MIGRATIONS.flatMap((migration) => migration.tables)];
    const statements = tables.flatMap((table) => createTable(table, 'd', cluster));
    const parsed = await Promise.all(statements.map((sql) => parse(db, sql)));
    for (const [n, { name, engine }] of tables.entries()) {
      expect(parsed[2 * n]).toContain(`d.${name}_local ON CLUSTER`);
      expect(parsed[2 * n]).toContain(`Replicated${engine}('/clickhouse/tables/{shard}/d/${name}', '{replica}'`);
      expect(parsed[2 * n + 1]).toContain(`Distributed('${cluster}', 'd', '${name}_local', `);
    }
    await expect(parse(db, `${statements[0]} (`)).rejects.toThrow('SYNTAX_ERROR');
  },
);

test('a cluster that the server does not know is named as the cause', async () => {
  await expect(open(clickhouse.database(), { cluster: 'tracefault_none' })).rejects.toThrow(/system\.clusters|Keeper/);
});
