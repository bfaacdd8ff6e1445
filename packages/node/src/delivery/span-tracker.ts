import { forgetOldest } from '@tracefault/core/internal';
import type { DeliveryStats, ErrorRecord } from '@tracefault/otel/internal';
import type { PlainItem } from '../otlp/plain.ts';
import { sizeOf, total } from '../spool/batch.ts';

const MOST_IDS = 50_000;
const MOST_BYTES = 16 * 2 ** 20;

/**
 * Follows the errors whose only way to a backend without logs is an event on one of the app's spans. Each counts as sent
 * once that span is acknowledged. Its methods return the records whose span will never be, and that so need their own.
 */
export class SpanDeliveryTracker {
  readonly #stats: DeliveryStats;
  /** The ids of the errors on each span that is open or queued. */
  readonly #spans = new Map<string, string[]>();
  /** The errors whose span has not arrived, by id. */
  readonly #states = new Map<unknown, 'underway' | 'lost'>();
  readonly #waiting = new Map<unknown, ErrorRecord[]>();
  #bytes = 0;
  /** Hears of the records whose span has arrived. */
  onArrived: ((records: readonly ErrorRecord[]) => void) | undefined;

  constructor(stats: DeliveryStats) {
    this.#stats = stats;
  }

  /** How many occurrences wait for their span. */
  get waiting(): number {
    return total([...this.#waiting.values()].flat());
  }

  /** Notes that a span has gained an error's event. */
  track(spanId: string, id: string): void {
    const ids = this.#spans.get(spanId) ?? [];
    ids.push(id);
    forgetOldest(this.#spans.set(spanId, ids), MOST_IDS);
    forgetOldest(this.#states.set(id, 'underway'), MOST_IDS);
  }

  /** Whether a span has brought the error to the backend, or still may. */
  carries({ onSpan, attributes }: ErrorRecord): boolean {
    return !!onSpan && this.#states.get(attributes['tracefault.id']) !== 'lost';
  }

  /** Takes over a record that a request has left to its span. */
  waitFor(record: ErrorRecord): ErrorRecord[] {
    const id = record.attributes['tracefault.id'];
    this.#waiting.set(id, [...(this.#waiting.get(id) ?? []), record]);
    this.#bytes += sizeOf(record);
    const state = this.#states.get(id);
    const lost = state === 'underway' ? [] : this.#release(id, state !== 'lost');
    while (this.#bytes > MOST_BYTES) lost.push(...this.#release(this.#waiting.keys().next().value, false));
    return lost;
  }

  /** Hears of spans that were acknowledged or given up. */
  settle(spans: readonly PlainItem[], arrived: boolean): ErrorRecord[] {
    if (this.#spans.size === 0) return [];
    const lost: ErrorRecord[] = [];
    for (const span of spans) {
      const { spanId } = span.ids!;
      for (const id of this.#spans.get(spanId) ?? []) {
        if (!this.#states.has(id)) continue;
        // A span that has too many events forgets the oldest.
        const isThere = arrived && span.events!.some(({ attributes }) => attributes?.['tracefault.id'] === id);
        if (isThere) this.#states.delete(id);
        else this.#states.set(id, 'lost');
        lost.push(...this.#release(id, isThere));
      }
      this.#spans.delete(spanId);
    }
    return lost;
  }

  /** Stops waiting for any span. */
  abandon(): ErrorRecord[] {
    return [...this.#waiting.keys()].flatMap((id) => this.#release(id, false));
  }

  #release(id: unknown, arrived: boolean): ErrorRecord[] {
    const records = this.#waiting.get(id) ?? [];
    this.#waiting.delete(id);
    for (const record of records) this.#bytes -= sizeOf(record);
    if (!arrived) return records.map((record) => ({ ...record, onSpan: false }));
    this.#stats.sent += total(records);
    this.onArrived?.(records);
    return [];
  }
}
