import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ClickHouseLogLevel, createClient, type ClickHouseClient, type ClickHouseSettings } from '@clickhouse/client';
import { alter } from '../../../upgrade/clickhouse/ddl.ts';
import { StoreFailed } from '../../errors.ts';
import type { Address } from './address.ts';
import { isPassing, toFailure } from './failure.ts';
import { CHANGE_SETTINGS, CLUSTER_SETTINGS, SETTINGS } from './settings.ts';

/** The values of a statement's `{name:Type}` placeholders. */
export type Params = Record<string, unknown>;

/** How to reach a database, beyond its URL. */
export interface DatabaseOptions {
  /** Creates replicated and distributed tables on this cluster. */
  cluster?: string;
  /** How long a query or an insert may take. Upkeep gets thirty times as long, and a ping a quarter. */
  timeoutMs?: number;
}

/** What upkeep needs of a database. */
export interface Upkeep extends Pick<Database, 'cluster' | 'rows' | 'run' | 'insert'> {
  name: string;
  /** Changes a table's storage on every node, and waits for that. */
  alter(table: string, change: string, params?: Params): Promise<void>;
}

const LONGEST_PAUSE_MS = 100;

/** How long a replica that says it is behind is waited for. Some versions say so for good, once a partition is emptied. */
const BEHIND_MS = 2000;

/** Makes a request again for as long as it fails for a passing reason. */
async function persist<Result>(
  request: (signal: AbortSignal) => Promise<Result>,
  signal: AbortSignal,
): Promise<Result> {
  for (;;) {
    try {
      return await request(signal);
    } catch (error) {
      if (!isPassing(error)) throw error;
      await sleep(Math.random() * LONGEST_PAUSE_MS, undefined, { signal });
    }
  }
}

const closed = (): Error => new StoreFailed({ problem: 'the store is closed' });

// ClickHouse carries on with a statement whose client has gone.
const limitOf = (timeoutMs: number): ClickHouseSettings => ({ max_execution_time: Math.ceil(timeoutMs / 1000) });

/** Replicated tables drop a block that they have seen before, also when its rows have been deleted since. */
const neverDeduplicated = (): ClickHouseSettings => ({ insert_deduplication_token: randomUUID() });

/** One ClickHouse database. Every call ends in bounded time, and fails with a `StoreFailed`. */
export class Database {
  readonly cluster: string | undefined;
  readonly timeoutMs: number;
  readonly #address: Address;
  readonly #client: ClickHouseClient;
  readonly #calls = new Set<AbortController>();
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
      // Long parameters go in the body, since a proxy takes only a few kilobytes of URL.
      use_multipart_params_auto: true,
      // A busy event loop delays the timer that retires a connection before the server does.
      keep_alive: { eagerly_destroy_stale_sockets: true },
      // Its logger prints requests.
      log: { level: ClickHouseLogLevel.OFF },
      clickhouse_settings: { ...SETTINGS, ...(cluster ? CLUSTER_SETTINGS : {}) },
    });
  }

  /** The rows that a query gives. */
  rows<Row>(query: string, params: Params = {}, timeoutMs = this.timeoutMs): Promise<Row[]> {
    return this.#query(query, params, timeoutMs);
  }

  /** Runs a statement that gives no rows. */
  async run(query: string, params: Params = {}, timeoutMs = this.timeoutMs): Promise<void> {
    await this.#query(query, params, timeoutMs, neverDeduplicated());
  }

  /** Inserts rows in one request. */
  async insert(table: string, values: readonly object[], timeoutMs = this.timeoutMs): Promise<void> {
    if (values.length === 0) return;
    const clickhouse_settings = neverDeduplicated();
    await this.#call(timeoutMs, (abort_signal) =>
      this.#client.insert({ table, values, format: 'JSONEachRow', abort_signal, clickhouse_settings }),
    );
  }

  /** The same database with the time limit of upkeep, which may scan much. */
  get upkeep(): Upkeep {
    const timeoutMs = 30 * this.timeoutMs;
    return {
      name: this.#address.database,
      cluster: this.cluster,
      rows: (query, params) => this.rows(query, params, timeoutMs),
      run: (query, params) => this.run(query, params, timeoutMs),
      insert: (table, values) => this.insert(table, values, timeoutMs),
      alter: async (table, change, params = {}) => {
        await this.#query(`${alter(table, this.cluster)} ${change}`, params, timeoutMs, CHANGE_SETTINGS);
      },
    };
  }

  /** Closes the connections. Calls under way fail, and so do later ones. */
  async close(): Promise<void> {
    this.#isClosed = true;
    // The client would open new connections for the requests that wait for one.
    for (const call of this.#calls) call.abort();
    await this.#client.close();
  }

  // Also for statements, because the client's `command` can only put parameters in the URL.
  #query<Row>(query: string, params: Params, timeoutMs: number, settings?: ClickHouseSettings): Promise<Row[]> {
    const patientUntil = Date.now() + BEHIND_MS;
    let tries = 0;
    return this.#call(timeoutMs, async (abort_signal) => {
      const consistency = tries++ > 0 && Date.now() > patientUntil ? { select_sequential_consistency: '0' } : {};
      const result = await this.#client.query({
        query,
        query_params: params,
        format: 'JSONEachRow',
        abort_signal,
        clickhouse_settings: { ...limitOf(timeoutMs), ...settings, ...consistency },
      });
      // The client stops listening to the signal once the headers have come.
      abort_signal.addEventListener('abort', () => result.close());
      return result.json<Row>();
    });
  }

  async #call<Result>(timeoutMs: number, request: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    if (this.#isClosed) throw closed();
    const call = new AbortController();
    // The client's own limit covers neither the wait for a connection nor an answer that trickles.
    const timer = setTimeout(() => call.abort(), timeoutMs);
    const givenUp = new Promise<never>((_, reject) => {
      call.signal.addEventListener('abort', () => reject(new Error(`waited ${timeoutMs / 1000} s`)));
    });
    this.#calls.add(call);
    try {
      return await Promise.race([persist(request, call.signal), givenUp]);
    } catch (error) {
      throw this.#isClosed ? closed() : toFailure(error, this.#address);
    } finally {
      clearTimeout(timer);
      this.#calls.delete(call);
    }
  }
}
