import { type DeliveryStats, type ErrorRecord, type Timer, actionFor, later } from '@tracefault/otel/internal';
import type { Destinations } from '../config/config.ts';
import type { Destination } from '../config/destination.ts';
import { type Entry, asLogRecord, asSpan, encode } from '../otlp/encode.ts';
import type { PlainItem } from '../otlp/plain.ts';
import { NOT_SENT, type Verdict, shouldSplit } from '../otlp/verdict.ts';
import { total } from '../spool/batch.ts';
import type { SpoolFile } from '../spool/folder.ts';
import type { Spool } from '../spool/spool.ts';
import { type ExportBatch, type ExportQueue, RetryingSender, type SenderSetup } from './retrying-sender.ts';
import { SpanDeliveryTracker } from './span-tracker.ts';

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
  readonly #tell: SenderSetup['tell'];
  readonly #onChange: () => void;
  /** The records that are leaving the spool to wait for their spans. */
  #leftToSpans = new Set<ErrorRecord>();
  #persistTimer: Timer | undefined;
  #most = REQUEST_RECORDS;
  /** Set from a refusal of logs until spans have been tried in their place. */
  #detour: { status: number; logs: Destination } | undefined;

  /** `onSettled` hears of the records that have arrived, are given up, or are safe in a file. */
  constructor(
    spool: Spool,
    to: Destinations,
    setup: SenderSetup,
    onSettled: (records: readonly ErrorRecord[]) => void,
  ) {
    this.#spool = spool;
    this.#to = { ...to };
    this.#stats = setup.stats;
    this.spans = new SpanDeliveryTracker(setup.stats);
    this.sender = new RetryingSender(this, setup);
    this.#tell = setup.tell;
    this.#onChange = setup.onSettled;
    this.spans.onArrived = onSettled;
    spool.onUnusable = (problem) => setup.tell(problem, 'spool');
    spool.onSettled = (records) => onSettled(records.filter((record) => !this.#leftToSpans.has(record)));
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

  /** Starts to send records. */
  add(records: readonly ErrorRecord[]): void {
    this.#addAll(records);
    this.sender.run();
    if (this.size > 0) this.#persistTimer ??= later(() => this.persist(), PERSIST_MS);
  }

  /** The same for a file of snapshots. */
  addFile(path: string, file: SpoolFile): void {
    this.#spool.addFile(path, file);
    // After the commands that are waiting, which may make this file one too many.
    later(() => this.sender.run(), 0);
  }

  /** Puts all that waits on disk. */
  persist(): void {
    this.#persistTimer?.cancel();
    this.#persistTimer = undefined;
    this.#spool.persist();
    this.#onChange();
  }

  /** Hears of spans that were acknowledged or given up. An error that was lost with one gets a span of its own. */
  onSpansSettled(spans: readonly PlainItem[], arrived: boolean): void {
    const lost = this.spans.settle(spans, arrived);
    if (lost.length === 0) return;
    this.#addAll(lost);
    this.persist();
    this.sender.run();
  }

  /** Offers what is left to other processes. Spans do not outlive this one. */
  leave(): void {
    this.#addAll(this.spans.abandon());
    this.#spool.leave();
  }

  /** Takes over the errors that ended processes have left, and starts to send them. */
  adopt(): void {
    this.#spool.adopt();
    this.sender.run();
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
          ? { to: logs, body: encode('logs', entries.map(asLogRecord), logs) }
          : { to: traces!, body: encode('traces', needed.map(asSpan), traces!) },
      settle: (verdict) => this.#settle(needed, [...onSpans], verdict),
    };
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
    this.#leftToSpans = new Set(onSpans.map(({ record }) => record));
    this.#spool.remove(records);
    this.#leftToSpans.clear();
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
    this.#tell(`${problem}. The errors ${lost > 0 ? 'are dropped' : 'wait for the next start'}.`, String(status));
    return false;
  }

  #addAll(records: readonly ErrorRecord[]): void {
    for (const record of records) if (this.#spool.add(record)) this.#spool.seal();
    this.#spool.seal();
  }

  #findWayAround(status: number, records: number): boolean {
    if (records > 1 && shouldSplit(status, this.#spool.isSendingOld)) {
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
