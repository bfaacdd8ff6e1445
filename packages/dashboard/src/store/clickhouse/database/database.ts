import { randomUUID } from 'node:crypto';
import { ClickHouseLogLevel, createClient, type ClickHouseClient, type ClickHouseSettings } from '@clickhouse/client';
import { StoreFailed } from '../../errors.ts';
import type { Address } from './address.ts';
import { toFailure } from './failure.ts';

/** The values of a statement's `{name:Type}` placeholders. */
export type Params = Record<string, unknown>;

/** How to reach a database, beyond its URL. */
export interface DatabaseOptions {
  /** Creates replicated and distributed tables on this cluster. */
  cluster?: string;
  /** How long a query or an insert may take. Upkeep gets thirty times as long, and a ping a quarter. */
  timeoutMs?: number;
}

const SETTINGS: ClickHouseSettings = {
  // Appends are batched already, and each step must see the one before.
  async_insert: 0,
  max_partitions_per_insert_block: '0',
  // A sample and the event that it copies lie in different partitions.
  do_not_merge_across_partitions_select_final: 0,
  output_format_json_quote_64bit_integers: 0,
  // Summaries name their results after the columns that they come from.
  prefer_column_name_to_alias: 1,
};

const CLUSTER_SETTINGS: ClickHouseSettings = {
  distributed_foreground_insert: 1,
  insert_quorum: 'auto',
  distributed_product_mode: 'global',
  // Tables are sharded by different keys, so no shard can copy between them alone.
  parallel_distributed_insert_select: '0',
  // Every process uses the same replica of a shard while it is up, and so reads what the others wrote.
  load_balancing: 'in_order',
  prefer_localhost_replica: 0,
};

/** One ClickHouse database. Every call ends in bounded time, and fails with a `StoreFailed`. */
export class Database {
  readonly cluster: string | undefined;
  readonly timeoutMs: number;
  readonly #address: Address;
  readonly #client: ClickHouseClient;
  #isClosed = false;

  constructor(address: Address, { cluster, timeoutMs = 20_000 }: DatabaseOptions) {
    const { endpoint: url, ...rest } = address;
    this.cluster = cluster;
    this.timeoutMs = timeoutMs;
    this.#address = address;
    this.#client = createClient({
      url,
      ...rest,
      application: 'tracefault',
      request_timeout: 30 * timeoutMs,
      max_open_connections: 32,
      // Its logger prints requests.
      log: { level: ClickHouseLogLevel.OFF },
      clickhouse_settings: { ...SETTINGS, ...(cluster ? CLUSTER_SETTINGS : {}) },
    });
  }

  /** The rows that a query gives. */
  rows<Row>(query: string, params: Params = {}, timeoutMs = this.timeoutMs): Promise<Row[]> {
    return this.#call(timeoutMs, async (abort_signal) => {
      const result = await this.#client.query({
        query,
        query_params: params,
        format: 'JSONEachRow',
        abort_signal,
        // An error must not arrive in the middle of an answer that began with 200.
        clickhouse_settings: { wait_end_of_query: 1, max_execution_time: Math.ceil(timeoutMs / 1000) },
      });
      return result.json<Row>();
    });
  }

  /** Runs a statement that gives no rows. */
  async run(query: string, params: Params = {}, timeoutMs = this.timeoutMs): Promise<void> {
    const clickhouse_settings = { wait_end_of_query: 1 } as const;
    await this.#call(timeoutMs, (abort_signal) =>
      this.#client.command({ query, query_params: params, abort_signal, clickhouse_settings }),
    );
  }

  /** Inserts rows in one request. */
  async insert(table: string, values: readonly object[]): Promise<void> {
    if (values.length === 0) return;
    // Replicated tables drop a block that they have seen before, but two equal blocks of touches are two changes.
    const clickhouse_settings = { insert_deduplication_token: randomUUID() };
    await this.#call(this.timeoutMs, (abort_signal) =>
      this.#client.insert({ table, values, format: 'JSONEachRow', abort_signal, clickhouse_settings }),
    );
  }

  /** The same database with the time limit of upkeep, which may scan much. */
  get patient(): Pick<Database, 'cluster' | 'rows' | 'run' | 'insert'> {
    return {
      cluster: this.cluster,
      rows: (query, params) => this.rows(query, params, 30 * this.timeoutMs),
      run: (query, params) => this.run(query, params, 30 * this.timeoutMs),
      insert: (table, values) => this.insert(table, values),
    };
  }

  /** Closes the connections. Later calls fail. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#client.close();
  }

  async #call<Result>(timeoutMs: number, request: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    if (this.#isClosed) throw new StoreFailed({ problem: 'the store is closed' });
    const controller = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    // The client's own limit covers neither the wait for a connection nor an answer that trickles.
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => {
        reject(new Error(`waited ${timeoutMs / 1000} s`));
        controller.abort();
      }, timeoutMs);
    });
    try {
      return await Promise.race([request(controller.signal), late]);
    } catch (error) {
      throw toFailure(error, this.#address);
    } finally {
      clearTimeout(timer);
    }
  }
}

/** What upkeep needs of a database. */
export type Upkeep = Database['patient'];
