import { Invalid, Unavailable } from '@tracefault/core';
import { checkCluster, parseAddress, type Address } from './address.ts';
import { Database, type DatabaseOptions } from './database.ts';
import { createTable, onCluster } from './ddl.ts';
import { MIGRATIONS_TABLE, MIGRATIONS } from './migrations.ts';
import { TABLES } from './tables.ts';

/** Creates the database only if it is missing, since a user may have rights within it and no others. */
async function ensureDatabase(address: Address, options: DatabaseOptions): Promise<void> {
  const server = new Database({ ...address, database: 'system' }, options);
  const { database } = address;
  try {
    const sql = 'SELECT 1 FROM system.databases WHERE name = {database:String}';
    if ((await server.rows(sql, { database }, server.timeoutMs / 2)).length > 0 && !options.cluster) return;
    await server.upkeep.run(`CREATE DATABASE IF NOT EXISTS \`${database}\`${onCluster(options.cluster)}`);
  } finally {
    await server.close();
  }
}

async function checkTables(db: Database, database: string, location: string): Promise<void> {
  const sql = 'SELECT name, engine FROM system.tables WHERE database = {database:String}';
  const tables = await db.rows<{ name: string; engine: string }>(sql, { database });
  const migrations = tables.find(({ name }) => name === MIGRATIONS_TABLE.name);
  const taken = tables.find(({ name }) => TABLES.some((table) => table.name === name));
  if (taken && !migrations) {
    throw new Invalid(`${location} has a table "${taken.name}" that is not tracefault's; name another database`);
  }
  if (migrations && (migrations.engine === 'Distributed') !== Boolean(db.cluster)) {
    const [made, remedy] = db.cluster ? ['without', 'leave that out'] : ['with', 'give that again'];
    throw new Invalid(`${location} was created ${made} --cluster; ${remedy}, or name another database`);
  }
}

async function migrate(db: Database, { database, endpoint }: Address): Promise<void> {
  const location = `the database ${database} at ${endpoint}`;
  await checkTables(db, database, location);
  for (const statement of createTable(MIGRATIONS_TABLE, database, db.cluster)) await db.upkeep.run(statement);
  const [row] = await db.rows<{ found: number }>(`SELECT max(version) AS found FROM ${MIGRATIONS_TABLE.name}`);
  const found = row?.found ?? 0;
  if (found > MIGRATIONS.length) {
    throw new Unavailable(
      `${location} was written by a newer tracefault (schema ${found}; this one knows ${MIGRATIONS.length}) and is left untouched; upgrade tracefault, or name another database`,
    );
  }
  for (const [index, statements] of MIGRATIONS.entries()) {
    if (index < found) continue;
    for (const statement of statements(database, db.cluster)) await db.upkeep.run(statement);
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
