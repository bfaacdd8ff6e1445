import { changeColumns, type Table } from './ddl.ts';

const NOW = 'toUnixTimestamp64Micro(now64(6))';

/** The tables that the fourth schema adds. */
export const SCHEMA_4: Table[] = [
  {
    // The attributes of the resources that spans name.
    name: 'resources',
    columns: `key UInt64, body String CODEC(ZSTD), received Int64 DEFAULT ${NOW}`,
    engine: 'ReplacingMergeTree',
    version: 'received',
    layout: 'ORDER BY key SETTINGS index_granularity = 64',
    shardBy: 'key',
  },
  {
    // Of the values that processes give one name, the earliest holds.
    name: 'settings',
    columns: `name String, value String, received Int64 DEFAULT ${NOW}`,
    engine: 'ReplacingMergeTree',
    layout: 'ORDER BY (name, received, value)',
    shardBy: 'cityHash64(name)',
  },
  {
    name: 'ended_sessions',
    columns: 'id String, until Int64',
    engine: 'ReplacingMergeTree',
    layout: 'ORDER BY id TTL toDateTime(intDiv(until, 1000000)) + INTERVAL 1 DAY',
    shardBy: 'cityHash64(id)',
  },
];

/** A span's `resource` is 0 where its body holds the attributes. */
export const changesOfSchema4 = (database: string, cluster: string | undefined): string[] =>
  changeColumns('spans', ['ADD COLUMN IF NOT EXISTS resource UInt64 CODEC(ZSTD)'], database, cluster);
