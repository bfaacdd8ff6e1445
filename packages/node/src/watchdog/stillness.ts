import { now } from '@tracefault/otel/internal';
import { clockMark } from '../protocol/messages.ts';

/** How much later than planned this thread may look, before the rest of that time is taken for a machine's sleep. */
const LATE_MS = 250;

/** Measures for how long the app's thread has not put the time into a slot. */
export class Stillness {
  /** Whether it had done so since the look before the last. */
  hasMoved = false;
  readonly #slots: Int32Array;
  readonly #slot: number;
  #mark = 0;
  #lookedAt = now();
  #stillMs = 0;

  constructor(slots: Int32Array, slot: number) {
    this.#slots = slots;
    this.#slot = slot;
  }

  /** The milliseconds, or `undefined` while the slot is not in use. This look was planned for `pauseMs` after the last. */
  measure(pauseMs: number): number | undefined {
    const mark = Atomics.load(this.#slots, this.#slot);
    // Time in which this thread did not run either does not count.
    const passedMs = Math.max(0, Math.min(now() - this.#lookedAt, pauseMs + LATE_MS));
    const ageMs = Math.max(0, (clockMark() - mark) | 0);
    this.hasMoved = mark !== this.#mark;
    this.#stillMs = Math.min(ageMs, (this.hasMoved ? 0 : this.#stillMs) + passedMs);
    this.#mark = mark;
    this.#lookedAt = now();
    return mark === 0 ? undefined : this.#stillMs;
  }
}
