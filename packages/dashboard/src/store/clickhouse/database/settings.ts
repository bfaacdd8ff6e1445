import type { ClickHouseSettings } from '@clickhouse/client';

/** What every statement relies on, whatever the server's profile says. */
export const SETTINGS: ClickHouseSettings = {
  // Appends are batched already, and each step must see the one before.
  async_insert: 0,
  max_partitions_per_insert_block: '0',
  // Counts and claims rest on reading what any process has written. Behind a balancer, a replica must be asked for that.
  select_sequential_consistency: '1',
  // The parallel parser refuses a row as large as a source map may be.
  input_format_parallel_parsing: 0,
  // A sample and the event that it copies lie in different partitions.
  do_not_merge_across_partitions_select_final: 0,
  join_use_nulls: 0,
  // Every join is with a small table, for which a parallel one takes longer to set up than to run.
  join_algorithm: 'hash',
  output_format_json_quote_64bit_integers: 0,
  // Summaries name their results after the columns that they come from.
  prefer_column_name_to_alias: 1,
  // An error must not arrive in the middle of an answer that began with 200.
  wait_end_of_query: 1,
  // By default that answer waits in a file, and on a full disk it then comes as 200 with no rows.
  http_response_buffer_size: String(256 * 2 ** 20),
  // A load balancer would take long upkeep for an idle connection. Node accepts about 75 of these headers.
  send_progress_in_http_headers: 1,
  http_headers_progress_interval_ms: '30000',
};

/** What statements on a cluster rely on as well. */
export const CLUSTER_SETTINGS: ClickHouseSettings = {
  distributed_foreground_insert: 1,
  insert_quorum: 'auto',
  // Sequential consistency only holds while a table takes one insert at a time.
  insert_quorum_parallel: 0,
  // A subquery must see every shard, also where it reads another subquery.
  distributed_product_mode: 'global',
  prefer_global_in_and_join: 1,
  // Tables are sharded by different keys, so no shard can copy between them alone.
  parallel_distributed_insert_select: '0',
  // Every process uses the same replica of a shard while it is up, which is then never behind.
  load_balancing: 'in_order',
  prefer_localhost_replica: 0,
};

/** What a statement that deletes or changes stored rows needs. */
export const CHANGE_SETTINGS: ClickHouseSettings = {
  // By default a partition over 50 GB cannot be dropped.
  max_partition_size_to_drop: '0',
  mutations_sync: '1',
  // Spans are deleted by a subquery on their own shard, which a replicated table refuses by default.
  allow_nondeterministic_mutations: 1,
  // No shorter than a call of upkeep.
  distributed_ddl_task_timeout: '600',
  // A replica that is down does it when it is back.
  distributed_ddl_output_mode: 'throw_only_active' as 'throw',
};
