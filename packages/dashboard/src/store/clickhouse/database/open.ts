import { Invalid, Unavailable } from '@tracefault/core';
import { createDatabase, createTable } from '../../../upgrade/clickhouse/ddl.ts';
import { MIGRATIONS_TABLE, MIGRATIONS } from '../../../upgrade/clickhouse/migrations.ts';
import { checkCluster, parseAddress, type Address } from './address.ts';
import { Database, type DatabaseOptions } from './database.ts';

/** Creates the database only if it is missing, since a user may have rights within it and no others. */
async function ensureDatabase(address: Address, options: DatabaseOptions): Promise<void> {
  const server = new Database({ ...address, database: 'system' }, options);
  const { database } = address;
  try {
    const sql = 'SELECT 1 FROM system.databases WHERE name = {database:String}';
    if ((await server.rows(sql, { database }, server.timeoutMs / 2)).length > 0) return;
    await server.upkeep.run(createDatabase(database, options.cluster));
  } finally {
    await server.close();
  }
}

/** Throws for a database that is not ours to use, and resolves to whether it has been used before. */
async function checkTables(db: Database, database: string, location: string): Promise<boolean> {
  const sql = 'SELECT name, engine FROM system.tables WHERE database = {database:String}';
  const tables = await db.rows<{ name: string; engine: string }>(sql, { database });
  const migrations = tables.find(({ name }) => name === MIGRATIONS_TABLE.name);
  const own = MIGRATIONS.flatMap((migration) => migration.tables.map(({ name }) => name));
  const taken = tables.find(({ name }) => own.includes(name));
  if (taken && !migrations) {
    throw new Invalid(`${location} has a table "${taken.name}" that is not tracefault's; name another database`);
  }
  if (migrations && (migrations.engine === 'Distributed') !== Boolean(db.cluster)) {
    const [made, remedy] = db.cluster ? ['without', 'leave that out'] : ['with', 'give that again'];
    throw new Invalid(`${location} was created ${made} --cluster; ${remedy}, or name another database`);
  }
  return migrations !== undefined;
}

async function readVersion(db: Database): Promise<number> {
  const [row] = await db.rows<{ found: number }>(`SELECT max(version) AS found FROM ${MIGRATIONS_TABLE.name}`);
  return row?.found ?? 0;
}

/** A database that is up to date is only read, since `ON CLUSTER` would wait for a replica that is down. */
async function migrate(db: Database, { database, endpoint }: Address): Promise<void> {
  const location = `the database ${database} at ${endpoint}`;
  // A first start that was cut short may have reached only some nodes.
  const unlessUnfinished = (error: Error): number => {
    if (/UNKNOWN_(TABLE|DATABASE)|There is no table/.test(error.message)) return 0;
    throw error;
  };
  const found = (await checkTables(db, database, location)) ? await readVersion(db).catch(unlessUnfinished) : 0;
  if (found === 0) {
    if (db.cluster) await db.upkeep.run(createDatabase(database, db.cluster));
    for (const statement of createTable(MIGRATIONS_TABLE, database, db.cluster)) await db.upkeep.run(statement);
  }
  if (found > MIGRATIONS.length) {
    throw new Unavailable(
      `${location} was written by a newer tracefault (schema ${found}; this one knows ${MIGRATIONS.length}) and is left untouched; upgrade tracefault, or name another database`,
    );
  }
  for (const [index, { tables, changes }] of MIGRATIONS.entries()) {
    if (index < found) continue;
    const statements = tables.flatMap((table) => createTable(table, database, db.cluster));
    for (const statement of [...statements, ...(changes?.(database, db.cluster) ?? [])]) await db.upkeep.run(statement);
    await db.insert(MIGRATIONS_TABLE.name, [{ version: index + 1 }]);
  }
}

/** Connects, creates the database if it is missing, and brings its tables up to date. */
export async function openDatabase(url: string, options: DatabaseOptions = {}): Promise<Database> {
  const address = parseAddress(url);
  if (options.cluster) checkCluster(options.cluster);
  await ensureDatabase(address, options);
  const db = new Database(address, options);
  try {
    await migrate(db, address);
    return db;
  } catch (error) {
    await db.close();
    throw error;
  }
}
