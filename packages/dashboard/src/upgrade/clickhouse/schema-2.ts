import type { Table } from './ddl.ts';

const NOW = 'toUnixTimestamp64Micro(now64(6))';
const TEXT = 'String CODEC(ZSTD)';
const TIME = 'Int64 CODEC(Delta, ZSTD)';

/** What the second schema adds. */
export const SCHEMA_2: Table[] = [
  {
    // Of two processes that give one key to different issues, the earlier wins.
    name: 'issue_keys',
    columns: `key String, issue ${TEXT}, time ${TIME}, priority Int64 DEFAULT 9000000000000000 - time CODEC(ZSTD)`,
    engine: 'ReplacingMergeTree',
    version: 'priority',
    layout: 'ORDER BY key SETTINGS index_granularity = 256',
    shardBy: 'cityHash64(key)',
  },
  {
    // A merge that was copied from another store has version 0, and so yields to any that was made here.
    name: 'merges',
    columns: `issue String, is_merged UInt8, body String, version Int64 DEFAULT ${NOW}`,
    engine: 'ReplacingMergeTree',
    version: 'version',
    layout: 'ORDER BY issue',
    shardBy: 'cityHash64(issue)',
  },
];
