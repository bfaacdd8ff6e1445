import { changeColumns, type Table } from './ddl.ts';

const NOW = 'toUnixTimestamp64Micro(now64(6))';
const USER_KEYS = ['userId', 'user.id', 'enduser.id'];

/** The tables that the third schema adds. */
export const SCHEMA_3: Table[] = [
  {
    // A set, so a user who is added again changes nothing. `at_least` is the count in a store that was copied here.
    name: 'users',
    columns: `
      issue String, environment String, sketch AggregateFunction(uniqCombined64(15), UInt64), at_least SimpleAggregateFunction(max, UInt64)`,
    engine: 'AggregatingMergeTree',
    layout: 'ORDER BY (issue, environment) SETTINGS index_granularity = 64',
    shardBy: 'cityHash64(issue)',
  },
  {
    // An inherited or copied note has version 0, and so yields to any that somebody wrote here.
    name: 'notes',
    columns: `issue String, note String, version Int64 DEFAULT ${NOW}`,
    engine: 'ReplacingMergeTree',
    version: 'version',
    layout: 'ORDER BY issue',
    shardBy: 'cityHash64(issue)',
  },
];

const USER_IDS = `[${USER_KEYS.map((key) => `arrayFirst(t -> t.1 = 'context' AND t.2 = '${key}', tallies).3`).join()}]`;
const labelInBody = (name: string): string =>
  `${name} LowCardinality(String) DEFAULT replaceRegexpAll(JSONExtractRaw(body, 'resource', '${name}'), '^"|"$', '')`;

/** The columns that the third schema adds. Their defaults work them out for the rows that are there. */
const COLUMNS: Record<string, string[]> = {
  events: [
    `count UInt64 DEFAULT greatest(1, JSONExtractUInt(body, 'count')) CODEC(ZSTD)`,
    labelInBody('environment'),
    labelInBody('release'),
    'user_hash UInt64 CODEC(ZSTD)',
    // Whether it has its user and all its terms. An earlier event gets them from retention.
    'indexed UInt8 CODEC(ZSTD)',
    // For an event that stands for several, the terms that hold for them all.
    'shared Array(UInt64) CODEC(ZSTD)',
  ],
  occurrences: [
    'counted_only UInt64 DEFAULT if(count > 0 AND weight > 0, count - 1, 0) CODEC(ZSTD)',
    `user_hash UInt64 DEFAULT arrayMap(id -> reinterpretAsUInt64(substring(SHA256(id), 1, 6)), arrayFilter(id -> id != '', ${USER_IDS}))[1] CODEC(ZSTD)`,
  ],
  // A slice is an environment, a release, a count, the first and last time, and a count that has no time.
  hours: ['counted_only UInt64', 'slices Array(Tuple(String, String, UInt64, Int64, Int64, UInt64)) CODEC(ZSTD)'],
  states: ['condition String', 'known_releases Array(String)'],
};

/** What the third schema does to the tables that were there. */
export const changesOfSchema3 = (database: string, cluster: string | undefined): string[] => [
  ...Object.entries(COLUMNS).flatMap(([table, columns]) => {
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
  `INSERT INTO users (issue, environment, sketch)
  SELECT issue, ifNull(environment, '') AS scope, uniqCombined64State(15)(user_hash)
  FROM occurrences FINAL WHERE user_hash > 0 GROUP BY issue, scope`,
];
