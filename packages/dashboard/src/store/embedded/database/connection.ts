import type libsql from 'libsql';
import { LRUCache } from 'lru-cache';
import { Database } from './driver.ts';

/** What can be bound. A list is bound as JSON, for `json_each`. */
export type Value = string | number | Uint8Array | null | readonly Value[];

const LOCK_WAIT_MS = 5000;
/** The text of a search's statement depends on how many terms it has. */
const PREPARED = { max: 300 };
const LONGEST_LOG = 32 * 2 ** 20;

// libsql cuts text at a NUL and replaces lone surrogates, so all text is stored with JSON's escapes.
const PLAIN = /^[ !#-[\]-~]*$/;
const escape = (text: string): string => (PLAIN.test(text) ? text : JSON.stringify(text).slice(1, -1));
const unescape = (cell: unknown): unknown =>
  typeof cell === 'string' && cell.includes('\\') ? JSON.parse(`"${cell}"`) : cell;

const escapeAll = (value: Value): Value => {
  if (typeof value === 'string') return escape(value);
  return Array.isArray(value) ? value.map(escapeAll) : value;
};

/** Bytes that have come from another thread are no `Buffer` any more. */
export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** A list as it is bound, for making it on another thread. SQL reads it as `CAST(? AS TEXT)`. */
export const encodeList = (list: readonly Value[]): Uint8Array => Buffer.from(JSON.stringify(escapeAll(list)));

function bind(value: Value): unknown {
  if (value instanceof Uint8Array) return asBuffer(value);
  return Array.isArray(value) ? JSON.stringify(escapeAll(value)) : escapeAll(value);
}

/** A row with its texts as they were given. */
export const readRow = <Row>(row: unknown[]): Row => row.map(unescape) as Row;

/** The values of a statement that is put together. */
export class Bindings {
  readonly values: Value[] = [];
  /** Adds a value, and gives its placeholder. */
  readonly bind = (value: Value): string => `?${this.values.push(value)}`;
}

/** SQL for a number within JSON, where SQLite would keep only 15 digits of it. */
export const exactly = (number: string): string => `json(format('%!.17g', ${number}))`;

/**
 * A database that takes constant SQL with bound values, and gives rows as tuples. Each statement is prepared once,
 * because it holds native memory that the garbage collector does not see.
 */
export class Connection {
  readonly #database: libsql.Database;
  // Apart for each method, since libsql ignores the values given to `get` on a statement that `all` has used.
  readonly #statements = {
    run: new LRUCache<string, libsql.Statement>(PREPARED),
    get: new LRUCache<string, libsql.Statement>(PREPARED),
    all: new LRUCache<string, libsql.Statement>(PREPARED),
  };

  #logLimit = LONGEST_LOG;
  #logWatcher?: () => void;

  constructor(path: string) {
    this.#database = new Database(path, { timeout: LOCK_WAIT_MS });
  }

  get isClosed(): boolean {
    return !this.#database.open;
  }

  /** Runs statements that have no values. */
  script(sql: string): void {
    this.#database.exec(sql);
  }

  /** Runs a change. */
  run(sql: string, ...values: Value[]): libsql.RunResult {
    return this.#call('run', sql, values) as libsql.RunResult;
  }

  /** The first row, if there is one. */
  row<Row extends unknown[]>(sql: string, ...values: Value[]): Row | undefined {
    return (this.#call('get', sql, values) as unknown[] | undefined)?.map(unescape) as Row | undefined;
  }

  /** All rows. Every call leaves a native cursor to the garbage collector, so what runs for each event uses `row`. */
  rows<Row extends unknown[]>(sql: string, ...values: Value[]): Row[] {
    return (this.#call('all', sql, values) as unknown[][]).map(readRow<Row>);
  }

  /** The JSON in the column named `value` of all rows. It comes as one text, which is far quicker than `rows`. */
  list<Item>(sql: string, ...values: Value[]): Item[] {
    const [json] = this.#call('get', `SELECT json_group_array(json(value)) FROM (${sql})`, values) as [string];
    return (JSON.parse(json) as unknown[]).map(unescape) as Item[];
  }

  /** Like `list`, where each `value` is a `json_array` of a row's columns. */
  tuples<Row extends unknown[]>(sql: string, ...values: Value[]): Row[] {
    return this.list<unknown[]>(sql, ...values).map(readRow<Row>);
  }

  /** The first column of the first row, or 0. */
  number(sql: string, ...values: Value[]): number {
    return this.row<[number | null]>(sql, ...values)?.[0] ?? 0;
  }

  /** Commits all of `work` or none of it. A deferred one only reads, and sees one moment throughout. */
  transaction<T>(work: () => T, kind: 'IMMEDIATE' | 'DEFERRED' = 'IMMEDIATE'): T {
    this.script(`BEGIN ${kind}`);
    try {
      const result = work();
      this.script('COMMIT');
      return result;
    } catch (error) {
      // On a full disk SQLite has rolled back by itself, and a second rollback would hide the cause.
      if (this.#database.inTransaction) this.script('ROLLBACK');
      throw error;
    }
  }

  /** The bytes of the pages that hold something. */
  usedBytes(): number {
    return (this.number('PRAGMA page_count') - this.number('PRAGMA freelist_count')) * this.number('PRAGMA page_size');
  }

  /** Has the write-ahead log moved into the database whenever it has about so many bytes. */
  limitLog(bytes = LONGEST_LOG): void {
    this.#logLimit = Math.ceil(Math.min(bytes, LONGEST_LOG));
    const pages = this.#logWatcher ? 0 : Math.ceil(this.#logLimit / this.number('PRAGMA page_size'));
    this.script(`PRAGMA wal_autocheckpoint = ${pages}; PRAGMA journal_size_limit = ${this.#logLimit}`);
  }

  /** While there is a watcher, only `checkpoint` empties the write-ahead log, and calls the watcher first. */
  watchLog(watcher: (() => void) | undefined): void {
    this.#logWatcher = watcher;
    if (!this.isClosed) this.limitLog(this.#logLimit);
  }

  /** Gives up to so many free pages back to the file system. */
  vacuum(pages: number): void {
    // It frees a page for each row that is read.
    this.#call('all', `PRAGMA incremental_vacuum(${pages})`, []);
  }

  /** Moves the write-ahead log into the database file, and says whether it is then empty. A reader prevents that. */
  checkpoint(): boolean {
    this.#logWatcher?.();
    this.script('PRAGMA busy_timeout = 0');
    try {
      return this.number('PRAGMA wal_checkpoint(TRUNCATE)') === 0;
    } finally {
      this.script(`PRAGMA busy_timeout = ${LOCK_WAIT_MS}`);
    }
  }

  /** Lets go of the database. libsql closes the file once the statements have been collected. */
  close(): void {
    for (const statements of Object.values(this.#statements)) statements.clear();
    this.#database.close();
  }

  #call(method: 'run' | 'get' | 'all', sql: string, values: Value[]): unknown {
    const statements = this.#statements[method];
    let statement = statements.get(sql);
    if (!statement) {
      statement = this.#database.prepare(sql);
      if (method !== 'run' && statement.reader) statement.raw();
      statements.set(sql, statement);
    }
    try {
      return statement[method](values.map(bind));
    } catch (error) {
      // libsql does not always reset a statement that failed, and it would then run again with its old values.
      statements.delete(sql);
      throw error;
    }
  }
}
