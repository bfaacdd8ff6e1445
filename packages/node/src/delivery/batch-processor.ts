import type { DeliveryStats } from '@tracefault/otel/internal';
import type { Batching } from '../config/config.ts';
import type { Destination, Signal } from '../config/destination.ts';
import { encode } from '../otlp/encode.ts';
import { type PlainItem, asReadable } from '../otlp/plain.ts';
import { shouldSplit } from '../otlp/verdict.ts';
import { type ExportBatch, type ExportQueue, RetryingSender, type SenderSetup } from './retrying-sender.ts';

/**
 * Sends the spans or log records of the SDK that `init` starts. OpenTelemetry's batch processor and exporters are not used:
 * they cannot send while a process exits, their sockets and timers keep it alive, and they drop without a word.
 */
export class BatchProcessor implements ExportQueue {
  readonly sender: RetryingSender;
  readonly #signal: Signal;
  readonly #to: Destination;
  readonly #batching: Batching;
  readonly #stats: DeliveryStats;
  #due: PlainItem[] = [];
  #most: number;
  /** How many items at the front are in the request that is under way. */
  #inFlight = 0;
  /** How many items were given up. */
  lost = 0;
  /** Whether an item is a span of a trace with an error. Those go out first, and are the last to be dropped. */
  hasError: (item: PlainItem) => boolean = () => false;
  /** Hears of items that were acknowledged or given up. */
  onSettled: ((items: readonly PlainItem[], arrived: boolean) => void) | undefined;

  constructor(signal: Signal, to: Destination, batching: Batching, setup: SenderSetup) {
    this.#signal = signal;
    this.#to = to;
    this.#batching = batching;
    this.#stats = setup.stats;
    this.sender = new RetryingSender(this, setup);
    this.#most = batching.batchSize;
  }

  get size(): number {
    return this.#due.length;
  }

  /** Whether a span of a trace with an error waits. */
  get hasErrorSpans(): boolean {
    return this.#due.some(this.hasError);
  }

  /** Adds items. The app's thread has had to leave out `dropped` more. */
  add(items: readonly PlainItem[], dropped: number): void {
    if (dropped > 0) this.#count(dropped, 'their queue was full');
    this.#due = this.#due.concat(items);
    if (this.#due.length > this.#batching.queueSize) {
      const waiting = this.#due.splice(this.#inFlight);
      this.#due = this.#due.concat(this.#errorsFirst(waiting));
      this.#lose(this.#due.splice(Math.max(this.#inFlight, this.#batching.queueSize)), 'their queue was full');
    }
    this.sender.run();
  }

  next(): ExportBatch {
    if (this.#due.length > this.#most) this.#due = this.#errorsFirst(this.#due);
    const items = this.#due.slice(0, this.#most);
    this.#inFlight = items.length;
    return {
      encode: () => ({
        to: this.#to,
        body: encode(this.#signal, items.map(asReadable), this.#to),
        timeoutMs: this.#batching.timeoutMs,
      }),
      settle: (verdict) => {
        this.#inFlight = 0;
        if (verdict.outcome === 'retry') return false;
        if (verdict.outcome === 'refused' && shouldSplit(verdict.status, false) && items.length > 1) {
          this.#most = Math.ceil(items.length / 2);
          return true;
        }
        this.#due.splice(0, items.length);
        if (verdict.outcome === 'refused') {
          this.#lose(items, `the backend answered ${verdict.status}`);
          return false;
        }
        this.#most = Math.min(this.#batching.batchSize, this.#most + 1);
        if (verdict.rejected > 0) this.#count(verdict.rejected, 'the backend rejected them');
        // A partial success does not say which were rejected, and OTLP forbids sending any of them again.
        this.onSettled?.(items, true);
        return false;
      },
    };
  }

  #errorsFirst(items: readonly PlainItem[]): PlainItem[] {
    return [...items.filter(this.hasError), ...items.filter((item) => !this.hasError(item))];
  }

  #lose(items: readonly PlainItem[], why: string): void {
    this.#count(items.length, why);
    this.onSettled?.(items, false);
  }

  #count(count: number, why: string): void {
    this.lost += count;
    this.#stats.warn(`${this.#signal === 'traces' ? 'spans' : "the app's log records"} were dropped because ${why}`);
  }
}
