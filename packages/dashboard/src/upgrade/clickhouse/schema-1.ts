import type { Table } from './ddl.ts';

const NOW = 'toUnixTimestamp64Micro(now64(6))';
const RECEIVED = `received Int64 DEFAULT ${NOW} CODEC(Delta, ZSTD)`;
const TEXT = 'String CODEC(ZSTD)';
const TIME = 'Int64 CODEC(Delta, ZSTD)';
const LATEST = 'latest Tuple(String, String, Array(String)) CODEC(ZSTD)';
const SPREADS = 'spreads Array(Tuple(String, String, UInt64, Array(Tuple(String, UInt64)))) CODEC(ZSTD)';
// A changed retention then costs a look at each part's times, and no rewrite.
const CHEAP_TTL = 'materialize_ttl_recalculate_only = 1';

/** The first schema. Times are microseconds since the epoch, and `(issue, time, id, rank)` names one record. */
export const SCHEMA_1: Table[] = [
  {
    // Stage 0 is an event, 1 its copy as a sample, and 2 an empty row that retracts it. Lasting rows never expire.
    name: 'events',
    columns: `
      issue ${TEXT}, time ${TIME}, id ${TEXT}, rank Int64 CODEC(ZSTD), stage UInt8, lasting UInt8, ${RECEIVED},
      trace ${TEXT}, terms Array(UInt64) CODEC(ZSTD), wanted Array(UInt64) CODEC(ZSTD), body String CODEC(ZSTD(3)),
      size UInt32 DEFAULT length(body) CODEC(ZSTD),
      INDEX by_trace trace TYPE bloom_filter(0.001), INDEX by_term terms TYPE bloom_filter,
      INDEX by_wanted wanted TYPE bloom_filter, INDEX by_received received TYPE minmax`,
    engine: 'ReplacingMergeTree',
    version: 'stage',
    layout: `
      PARTITION BY if(lasting, -1, intDiv(time, 86400000000)) ORDER BY (issue, time, id, rank)
      SETTINGS index_granularity = 1024, ttl_only_drop_parts = 1, ${CHEAP_TTL}`,
    shardBy: `cityHash64(if(trace = '', id, trace))`,
  },
  {
    // Finds the records of an event by the digest of its id.
    name: 'records',
    columns: `
      key UInt64, issue ${TEXT}, time Int64 CODEC(ZSTD), id ${TEXT}, rank Int64 CODEC(ZSTD), trace ${TEXT},
      unmapped UInt8, lasting UInt8, received DateTime DEFAULT now() CODEC(ZSTD)`,
    engine: 'ReplacingMergeTree',
    version: 'lasting',
    layout: `PRIMARY KEY key ORDER BY (key, id, rank, time, issue) SETTINGS index_granularity = 256, ${CHEAP_TTL}`,
    shardBy: 'key',
  },
  {
    // What is counted. A record that comes again replaces itself, which a sum in a materialized view could not do.
    // Retention empties `heading`, `searchable` and `tallies`.
    name: 'occurrences',
    columns: `
      issue LowCardinality(String), hour Int32 CODEC(ZSTD), time ${TIME}, id ${TEXT}, rank Int64 CODEC(ZSTD),
      ${RECEIVED},
      retracted UInt8, count UInt64 CODEC(ZSTD), weight UInt64 CODEC(ZSTD), service LowCardinality(String),
      release LowCardinality(Nullable(String)), environment LowCardinality(Nullable(String)),
      heading ${TEXT}, searchable Array(String) CODEC(ZSTD), tallies Array(Tuple(String, String, String)) CODEC(ZSTD)`,
    engine: 'ReplacingMergeTree',
    version: 'retracted',
    layout: 'PARTITION BY intDiv(hour, 168) ORDER BY (issue, hour, time, id, rank)',
    shardBy: 'cityHash64(id)',
  },
  {
    // How often the occurrences of an issue's hour have changed.
    name: 'touches',
    columns: `
      issue String, hour Int32, changes SimpleAggregateFunction(sum, UInt64),
      newest SimpleAggregateFunction(max, Int64)`,
    engine: 'AggregatingMergeTree',
    layout: 'ORDER BY (issue, hour)',
    shardBy: 'cityHash64(issue)',
  },
  {
    // The summary of an issue's hour, which holds while `version` equals its changes. Retention empties its texts.
    name: 'hours',
    columns: `
      issue String, hour Int32, version UInt64, total UInt64, first Int64, last Int64,
      ${LATEST}, releases Array(String), environments Array(String), ${SPREADS}, ${RECEIVED}`,
    engine: 'ReplacingMergeTree',
    version: 'version',
    layout: 'ORDER BY (issue, hour)',
    shardBy: 'cityHash64(issue)',
  },
  {
    // The texts that an issue keeps of all its hours before `until`. `last` is the time of `latest`.
    name: 'remains',
    columns: `issue String, until Int32, last Int64, ${LATEST}, ${SPREADS}`,
    engine: 'ReplacingMergeTree',
    version: 'until',
    layout: 'ORDER BY issue',
    shardBy: 'cityHash64(issue)',
  },
  {
    // Stage 0 waits for an error, 1 is kept with one, 2 is kept with a sample, and 3 retracts that.
    name: 'spans',
    columns: `trace ${TEXT}, id ${TEXT}, start Int64 CODEC(ZSTD), stage UInt8, ${RECEIVED}, body String CODEC(ZSTD(3))`,
    engine: 'ReplacingMergeTree',
    version: 'stage',
    layout: `
      PARTITION BY (least(stage, 2), multiIf(stage = 0, intDiv(received, 3600000000), stage = 1, intDiv(received, 86400000000), 0))
      ORDER BY (trace, id) SETTINGS index_granularity = 1024, ttl_only_drop_parts = 1, ${CHEAP_TTL}`,
    shardBy: 'cityHash64(trace)',
  },
  {
    // An inherited state has version 0, and so yields to any that somebody chose.
    name: 'states',
    columns: `issue String, chosen LowCardinality(String), chosen_at Int64, version Int64 DEFAULT ${NOW}`,
    engine: 'ReplacingMergeTree',
    version: 'version',
    layout: 'ORDER BY issue',
    shardBy: 'cityHash64(issue)',
  },
  {
    name: 'maps',
    columns: `key String, body ${TEXT}, ${RECEIVED}`,
    engine: 'ReplacingMergeTree',
    version: 'received',
    layout: 'ORDER BY key SETTINGS index_granularity = 16',
    shardBy: 'cityHash64(key)',
  },
  {
    name: 'alerted',
    columns: 'key String',
    engine: 'ReplacingMergeTree',
    layout: 'ORDER BY key',
    shardBy: 'cityHash64(key)',
  },
  {
    name: 'claims',
    columns: 'key String, claimant String, until Int64, withdrawn UInt8',
    engine: 'ReplacingMergeTree',
    version: 'withdrawn',
    layout: 'ORDER BY (key, claimant) TTL toDateTime(intDiv(until, 1000000)) + INTERVAL 1 DAY',
    shardBy: 'cityHash64(key)',
  },
  {
    // How far retention has come.
    name: 'marks',
    columns: `name String, value Int64, at Int64 DEFAULT ${NOW}`,
    engine: 'ReplacingMergeTree',
    version: 'at',
    layout: 'ORDER BY name',
    shardBy: 'cityHash64(name)',
  },
];
