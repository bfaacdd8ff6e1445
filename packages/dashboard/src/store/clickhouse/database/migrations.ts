import { changeColumns, createTable, type Table } from './ddl.ts';
import { GROUPING_TABLES, TABLES, TRIAGE_COLUMNS, TRIAGE_TABLES, addUsersOf } from './tables.ts';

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

const triage: Migration = (database, cluster) => [
  ...create(TRIAGE_TABLES)(database, cluster),
  ...Object.entries(TRIAGE_COLUMNS).flatMap(([table, columns]) => {
    const changes = columns.map((column) => `ADD COLUMN IF NOT EXISTS ${column}`);
    return changeColumns(table, changes, database, cluster);
  }),
  // Without these, an older process that still runs can store no summary that lacks its slices.
  ...changeColumns(
    'hours',
    ['DROP COLUMN IF EXISTS releases', 'DROP COLUMN IF EXISTS environments'],
    database,
    cluster,
  ),
  // Every hour is summed up again.
  'INSERT INTO touches SELECT issue, hour, 1, max(newest) FROM touches GROUP BY issue, hour',
  addUsersOf('occurrences FINAL WHERE user_hash > 0'),
];

/**
 * The statements of each schema version, from 1. Add to the end only. ClickHouse has no locks, so each statement must
 * be safe to repeat and to run from several processes at once.
 */
export const MIGRATIONS: Migration[] = [create(TABLES), create(GROUPING_TABLES), triage];
