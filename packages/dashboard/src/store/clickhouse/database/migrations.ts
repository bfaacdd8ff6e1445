import { createTable, type Table } from './ddl.ts';
import { GROUPING_TABLES, TABLES } from './tables.ts';

/** Notes each migration that has run to its end. */
export const MIGRATIONS_TABLE: Table = {
  name: 'tracefault_migrations',
  columns: 'version UInt32',
  engine: 'ReplacingMergeTree',
  layout: 'ORDER BY version',
  shardBy: 'version',
};

type Migration = (database: string, cluster: string | undefined) => string[];

function create(tables: Table[]): Migration {
  return (database, cluster) => tables.flatMap((table) => createTable(table, database, cluster));
}

/**
 * The statements of each schema version, from 1. Add to the end only. ClickHouse has no locks, so each statement must
 * be safe to repeat and to run from several processes at once.
 */
export const MIGRATIONS: Migration[] = [create(TABLES), create(GROUPING_TABLES)];
