import type { ErrorEvent } from '../events/batch.ts';
import { mergeEvents } from '../events/merge.ts';

/** How long an error waits for its other records: briefly once its report is here, and longer for the report. */
const WAIT_MS = { whole: 500, partial: 3000 };
const MAX_HELD = 1000;
const MAX_REMEMBERED = 100_000;

/** Joins the records of each error, which arrive apart and in any order, and hands the error on once. */
export class EventMerger {
  readonly #emit: (event: ErrorEvent) => void;
  readonly #held = new Map<string, { event: ErrorEvent; timer: NodeJS.Timeout }>();
  // Two generations, so that forgetting old ids costs nothing.
  #recent = new Set<string>();
  #older = new Set<string>();

  constructor(emit: (event: ErrorEvent) => void) {
    this.#emit = emit;
  }

  /** Takes one record. */
  add(record: ErrorEvent): void {
    const { id } = record;
    if (this.#recent.has(id) || this.#older.has(id)) return;
    if (!record.identified) return this.#release(record);

    const held = this.#held.get(id);
    const event = held ? mergeEvents(held.event, record) : record;
    if (held?.event.whole === event.whole) {
      held.event = event;
      return;
    }
    clearTimeout(held?.timer);
    const entry = {
      event,
      timer: setTimeout(() => this.#release(entry.event), event.whole ? WAIT_MS.whole : WAIT_MS.partial),
    };
    this.#held.set(id, entry);
    if (this.#held.size > MAX_HELD) this.#releaseOne();
  }

  /** Hands on everything that is still waiting. */
  flush(): void {
    for (const { event } of this.#held.values()) this.#release(event);
  }

  /** Makes room, at the cost of an error that has its report where there is one. */
  #releaseOne(): void {
    let oldest: ErrorEvent | undefined;
    for (const { event } of this.#held.values()) {
      if (event.whole) return this.#release(event);
      oldest ??= event;
    }
    if (oldest) this.#release(oldest);
  }

  #release(event: ErrorEvent): void {
    clearTimeout(this.#held.get(event.id)?.timer);
    this.#held.delete(event.id);
    if (this.#recent.size >= MAX_REMEMBERED) [this.#older, this.#recent] = [this.#recent, new Set()];
    this.#recent.add(event.id);
    this.#emit(event);
  }
}
