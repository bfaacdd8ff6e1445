import type { ReadableLogRecord } from '@opentelemetry/sdk-logs';
import type { ReadableSpan } from '@opentelemetry/sdk-trace';
import { type Timer, later } from '@tracefault/otel/internal';
import type { Batching } from '../config/config.ts';
import type { Signal } from '../config/destination.ts';
import { type PlainItem, plainLog, plainSpan } from '../otlp/plain.ts';
import { type Command, SLOT } from '../protocol/messages.ts';

/** Gathers the spans or log records of the SDK that `init` starts into batches for the SDK's thread. */
export class ItemOutbox {
  /** Whether an item is a span of a trace with an error. */
  hasError: (item: object) => boolean = () => false;
  readonly #signal: Signal;
  readonly #batching: Batching;
  readonly #slots: Int32Array;
  readonly #post: (command: Command) => void;
  #fresh: object[] = [];
  #timer: Timer | undefined;

  constructor(signal: Signal, batching: Batching, slots: Int32Array, post: (command: Command) => void) {
    this.#signal = signal;
    this.#batching = batching;
    this.#slots = slots;
    this.#post = post;
  }

  /** Whether a span of a trace with an error waits. */
  get hasErrorSpans(): boolean {
    return this.#fresh.some(this.hasError);
  }

  add(item: object): void {
    if (this.#fresh.push(item) >= this.#batching.batchSize) this.post();
    else this.#timer ??= later(() => this.post(), this.#batching.delayMs);
  }

  /** Posts what has gathered. If the thread is a whole queue behind, healthy spans make way. */
  post(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
    const fresh = this.#fresh.splice(0);
    if (fresh.length === 0) return;
    const queues = Atomics.load(this.#slots, SLOT.items) / this.#batching.queueSize;
    const kept = queues < 1 ? fresh : fresh.filter((item) => queues < 2 && this.hasError(item));
    const items = kept.map((item) => this.#plain(item));
    Atomics.add(this.#slots, SLOT.items, items.length);
    this.#post({ type: 'items', signal: this.#signal, items, dropped: fresh.length - items.length });
  }

  #plain(item: object): PlainItem {
    return this.#signal === 'traces'
      ? plainSpan(item as ReadableSpan, this.hasError(item))
      : plainLog(item as ReadableLogRecord);
  }
}
