// A released migration never changes, and uses nothing of the live store, which does change.
import type { Table } from './ddl.ts';
import { SCHEMA_1 } from './schema-1.ts';
import { SCHEMA_2 } from './schema-2.ts';
import { SCHEMA_3, changesOfSchema3 } from './schema-3.ts';
import { SCHEMA_4, changesOfSchema4 } from './schema-4.ts';

/** Notes each migration that has run to its end. */
export const MIGRATIONS_TABLE: Table = {
  name: 'tracefault_migrations',
  columns: 'version UInt32',
  engine: 'ReplacingMergeTree',
  layout: 'ORDER BY version',
  shardBy: 'version',
};

/** The tables that a schema version creates, and the statements that follow. */
export interface Migration {
  tables: Table[];
  changes?: (database: string, cluster: string | undefined) => string[];
}

/**
 * Each schema version, from 1. Add to the end only. ClickHouse has no locks, so each statement must be safe to repeat and
 * to run from several processes at once.
 */
export const MIGRATIONS: Migration[] = [
  { tables: SCHEMA_1 },
  { tables: SCHEMA_2 },
  { tables: SCHEMA_3, changes: changesOfSchema3 },
  { tables: SCHEMA_4, changes: changesOfSchema4 },
];
