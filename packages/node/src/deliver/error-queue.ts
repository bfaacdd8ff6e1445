import { type Ledger, countOf, drop, warn } from '@tracefault/otel/internal';
import type { Destination } from '../setup/destination.ts';
import type { Backlog } from '../spool/backlog.ts';
import type { Parcel, Queue } from './courier.ts';
import { type Entry, asLogRecord, asSpan, encode } from './encode.ts';
import type { Verdict } from './verdict.ts';

/** Where errors can go. Without `logs`, they go on spans. */
export interface Destinations {
  logs?: Destination;
  traces?: Destination;
}

const REQUEST_RECORDS = 256;

/** The backlog of errors as requests: log records where the backend takes them, else short spans. */
export class ErrorQueue implements Queue {
  readonly #backlog: Backlog;
  readonly #ledger: Ledger;
  readonly #to: Destinations;
  #most = REQUEST_RECORDS;

  constructor(backlog: Backlog, to: Destinations, ledger: Ledger) {
    this.#backlog = backlog;
    this.#to = { ...to };
    this.#ledger = ledger;
  }

  get size(): number {
    return this.#backlog.batches;
  }

  /** Whether errors go out as log records. */
  get hasLogs(): boolean {
    return this.#to.logs !== undefined;
  }

  next(): Parcel | undefined {
    const entries = this.#backlog.peek(this.#most);
    if (entries.length === 0) return undefined;
    const { logs, traces } = this.#to;
    // Those that a span already carries stay in the spool until this request shows that the backend is there.
    const needed = entries.filter(({ record }) => !record.onSpan);
    return {
      pack: () =>
        logs
          ? { to: logs, body: encode('logs', entries.map(asLogRecord), logs) }
          : { to: traces!, body: encode('traces', needed.map(asSpan), traces!) },
      settle: (verdict) => this.#settle(entries, verdict),
    };
  }

  #settle(entries: readonly Entry[], verdict: Verdict): boolean {
    if (verdict.outcome === 'retry') return (this.#backlog.keep(), false);
    if (verdict.outcome === 'refused' && this.#findWayAround(verdict.status, entries.length))
      return (this.#backlog.keep(), true);

    const count = entries.reduce((sum, { record }) => sum + countOf(record), 0);
    const lost = verdict.outcome === 'refused' ? count : Math.min(count, verdict.rejected);
    if (lost > 0)
      drop(this.#ledger, verdict.outcome === 'refused' ? `HTTP ${verdict.status}` : 'rejected by the receiver', lost);
    this.#ledger.sent += count - lost;
    this.#backlog.remove(entries.length);
    if (verdict.outcome === 'accepted') this.#most = Math.min(REQUEST_RECORDS, this.#most + 1);
    return false;
  }

  #findWayAround(status: number, records: number): boolean {
    if (status === 413 && records > 1) {
      this.#most = Math.ceil(records / 2);
      return true;
    }
    if ((status !== 404 && status !== 405 && status !== 501) || !this.#to.logs || !this.#to.traces) return false;
    warn(this.#ledger, `the backend answered ${status} for logs, so errors go out on spans`);
    this.#to.logs = undefined;
    return true;
  }
}
