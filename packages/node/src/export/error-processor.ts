import { type DeliveryStats, type ErrorRecord, type Timer, later } from '@tracefault/otel/internal';
import type { Destinations } from '../config/config.ts';
import type { Destination } from '../config/destination.ts';
import { type Entry, asLogRecord, asSpan, encode } from '../otlp/encode.ts';
import { encodeErrorLogs } from '../otlp/protobuf-logs.ts';
import { NOT_SENT, type Verdict, actionFor } from '../otlp/verdict.ts';
import { total } from '../spool/batch.ts';
import { HEARTBEAT_MS } from '../spool/owners.ts';
import type { Spool } from '../spool/spool.ts';
import { tellOperator } from './log.ts';
import { type ExportBatch, type ExportQueue, RetryingSender, type SenderSetup } from './retrying-sender.ts';
import { type EndedSpan, SpanDeliveryTracker } from './span-tracker.ts';

const REQUEST_RECORDS = 256;

/** A collector that answers within this time saves the write to disk, a quarter of the cost of an error. */
const PERSIST_MS = 50;

/** Spools errors, and sends them as log records where the backend takes those, else as short spans. */
export class ErrorProcessor implements ExportQueue {
  readonly sender: RetryingSender;
  readonly spans: SpanDeliveryTracker;
  /** Whether the backend's last acknowledgement said that a record replaces an earlier one with its id. */
  replacesById = false;
  readonly #spool: Spool;
  readonly #stats: DeliveryStats;
  readonly #to: Destinations;
  #heartbeat: Timer;
  #sealTimer: Timer | undefined;
  #persistTimer: Timer | undefined;
  #isClosed = false;
  #most = REQUEST_RECORDS;
  /** Set from a refusal of logs until spans have been tried in their place. */
  #detour: { status: number; logs: Destination } | undefined;

  /** It begins with the errors that earlier processes have left. */
  constructor(spool: Spool, to: Destinations, setup: SenderSetup) {
    this.#spool = spool;
    this.#to = { ...to };
    this.#stats = setup.stats;
    this.spans = new SpanDeliveryTracker(setup.stats);
    this.sender = new RetryingSender(this, setup);
    spool.onUnusable = (problem) =>
      tellOperator('spool', `${problem}; set spool.dir to a private folder, or spool to false`);
    spool.adopt();
    later(() => this.sender.run(), 0);
    this.#heartbeat = later(() => this.#beat(), HEARTBEAT_MS);
  }

  get size(): number {
    return this.#spool.batches;
  }

  /** Whether errors go out as log records. */
  get hasLogs(): boolean {
    return this.#to.logs !== undefined;
  }

  /** Whether an error of this process waits to be sent. */
  get hasOwn(): boolean {
    return this.#spool.hasOwn || this.spans.waiting > 0;
  }

  /** How many occurrences wait, and how many of them are on disk. */
  counts(): { pending: number; spooled: number } {
    const { pending, spooled } = this.#spool.counts();
    return { pending: pending + this.spans.waiting, spooled };
  }

  /** Puts a record on disk that may still gain layers. */
  note(record: ErrorRecord): void {
    if (!this.#isClosed) this.#spool.note(record);
  }

  withdraw(id: string): void {
    this.#spool.withdraw(id);
  }

  add(record: ErrorRecord): void {
    if (this.#spool.add(record)) this.seal();
    else this.#sealTimer ??= later(() => this.seal(), 0);
  }

  /** Starts to send what was added. */
  seal(): void {
    this.#sealTimer?.cancel();
    this.#sealTimer = undefined;
    this.#spool.seal();
    this.sender.pollAndRun();
    if (this.size > 0) this.#persistTimer ??= later(() => this.persist(), PERSIST_MS);
  }

  /** Puts all that waits on disk. */
  persist(): void {
    this.#persistTimer?.cancel();
    this.#persistTimer = undefined;
    if (this.#isClosed) return;
    this.#spool.seal();
    this.#spool.persist();
  }

  /** Hears of spans that were acknowledged or given up. An error that was lost with one gets a span of its own. */
  onSpansSettled(spans: readonly EndedSpan[], arrived: boolean): void {
    const lost = this.spans.settle(spans, arrived);
    if (lost.length === 0) return;
    this.#addAll(lost);
    this.persist();
    // Without polling, which would re-enter the processor of spans that is calling.
    this.sender.run();
  }

  /** Offers what is left to other processes. Spans do not outlive this one. */
  leave(): void {
    this.#addAll(this.spans.abandon());
    this.#spool.leave();
  }

  close(): void {
    this.#isClosed = true;
    this.#heartbeat.cancel();
    this.leave();
  }

  next(): ExportBatch | undefined {
    const entries = this.#spool.peek(this.#most);
    if (entries.length === 0) return undefined;
    const { logs, traces } = this.#to;
    // Those that a span already carries stay in the spool until this request shows that the backend is there.
    const onSpans = new Set(logs ? [] : entries.filter(({ record }) => this.spans.carries(record)));
    const needed = entries.filter((entry) => !onSpans.has(entry));
    return {
      encode: () =>
        logs
          ? { to: logs, body: logs.json ? encode('logs', entries.map(asLogRecord), logs) : encodeErrorLogs(entries) }
          : { to: traces!, body: encode('traces', needed.map(asSpan), traces!) },
      settle: (verdict) => this.#settle(needed, [...onSpans], verdict),
    };
  }

  #beat(): void {
    this.#heartbeat = later(() => this.#beat(), HEARTBEAT_MS);
    this.#spool.adopt();
    this.sender.run();
  }

  #settle(needed: readonly Entry[], onSpans: readonly Entry[], verdict: Verdict): boolean {
    const records = needed.length + onSpans.length;
    const hasWayAround = verdict.outcome === 'refused' && this.#findWayAround(verdict.status, records);
    if (verdict.outcome === 'retry' || hasWayAround) {
      this.#spool.keep();
      return hasWayAround;
    }

    if (verdict.outcome === 'refused' && actionFor(verdict.status) === 'keep') return this.#setAside(verdict, records);

    const count = total(needed.map(({ record }) => record));
    const lost = verdict.outcome === 'refused' ? count : Math.min(count, verdict.rejected);
    if (lost > 0) this.#stats.drop(reasonFor(verdict), lost);
    this.#stats.sent += count - lost;
    this.#spool.remove(records);
    if (onSpans.length > 0) this.#addAll(onSpans.flatMap(({ record }) => this.spans.waitFor(record)));
    if (verdict.outcome === 'accepted') {
      this.#most = Math.min(REQUEST_RECORDS, this.#most + 1);
      this.replacesById = !!verdict.replacesById;
    }
    this.#judgeDetour(verdict);
    if (this.size === 0) {
      // So that the next batch gets its whole time.
      this.#persistTimer?.cancel();
      this.#persistTimer = undefined;
    }
    return false;
  }

  #setAside({ status, problem }: Verdict & { outcome: 'refused' }, records: number): false {
    const { count, lost } = this.#spool.setAside(records);
    if (lost > 0) this.#stats.drop(`HTTP ${status}`, lost);
    // Those that are kept make `flush` fail too.
    this.#stats.lost += count - lost;
    tellOperator(String(status), `${problem}. The errors ${lost > 0 ? 'are dropped' : 'wait for the next start'}.`);
    return false;
  }

  #addAll(records: readonly ErrorRecord[]): void {
    for (const record of records) this.#spool.add(record);
    this.#spool.seal();
  }

  #findWayAround(status: number, records: number): boolean {
    // Halving finds the record that is refused or cannot be encoded, and saves its neighbours.
    // So it does where a 500 comes for records that have already waited for another start.
    const mayBlameOne = actionFor(status) === 'split' || (status === 500 && this.#spool.isSendingOld);
    if (mayBlameOne && records > 1) {
      this.#most = Math.ceil(records / 2);
      return true;
    }
    if (actionFor(status) !== 'reroute' || !this.#to.logs || !this.#to.traces) return false;
    this.#detour = { status, logs: this.#to.logs };
    this.#to.logs = undefined;
    return true;
  }

  /** A backend that has no traces either is a wrong path or a proxy between deployments, so logs get another chance. */
  #judgeDetour(verdict: Verdict): void {
    if (!this.#detour) return;
    const { status, logs } = this.#detour;
    this.#detour = undefined;
    if (verdict.outcome === 'refused' && actionFor(verdict.status) === 'reroute') {
      this.#to.logs = logs;
      this.#stats.warn(`the backend answered ${status} for both logs and traces; check the path of the endpoint`);
    } else this.#stats.warn(`the backend answered ${status} for logs, so errors go out on spans`);
  }
}

function reasonFor(verdict: Verdict): string {
  if (verdict.outcome !== 'refused') return 'rejected by the receiver';
  return verdict.status === NOT_SENT ? 'could not be encoded' : `HTTP ${verdict.status}`;
}
