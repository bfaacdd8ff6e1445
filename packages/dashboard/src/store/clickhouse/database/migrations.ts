import { createTable, type Table } from './ddl.ts';
import { TABLES } from './tables.ts';

/** Notes each migration that has run to its end. */
export const MIGRATIONS_TABLE: Table = {
  name: 'tracefault_migrations',
  columns: 'version UInt32',
  engine: 'ReplacingMergeTree',
  layout: 'ORDER BY version',
  shardBy: 'version',
};

function createFirstTables(database: string, cluster: string | undefined): string[] {
  return TABLES.flatMap((table) => createTable(table, database, cluster));
}

/**
 * The statements of each schema version, from 1. Add to the end only. ClickHouse has no locks, so each statement must
 * be safe to repeat and to run from several processes at once.
 */
export const MIGRATIONS: ((database: string, cluster: string | undefined) => string[])[] = [createFirstTables];
