import type { ReadableLogRecord } from '@opentelemetry/sdk-logs';
import type { ReadableSpan } from '@opentelemetry/sdk-trace';
import { safely } from '@tracefault/core/internal';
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
    const items = kept.flatMap((item) => safely(() => this.#plain(item)) ?? []);
    // A log record's body can be anything, such as an object with methods.
    if (!safely(() => this.#send(items, fresh.length))) this.#send(items.flatMap(asCloneable), fresh.length);
  }

  #send(items: PlainItem[], total: number): true {
    this.#post({ type: 'items', signal: this.#signal, items, dropped: total - items.length });
    Atomics.add(this.#slots, SLOT.items, items.length);
    return true;
  }

  #plain(item: object): PlainItem {
    return this.#signal === 'traces'
      ? plainSpan(item as ReadableSpan, this.hasError(item))
      : plainLog(item as ReadableLogRecord);
  }
}

function asCloneable(item: PlainItem): PlainItem[] {
  return safely(() => [structuredClone(item)]) ?? safely(() => [JSON.parse(JSON.stringify(item)) as PlainItem]) ?? [];
}
