import { now } from '@tracefault/otel/internal';

/** Measures for how long the app's thread has not changed a counter. */
export class Stillness {
  readonly #slots: Int32Array;
  readonly #slot: number;
  readonly #pauseMs: number;
  #count = 0;
  #lookedAt = 0;
  #stillMs = 0;

  /** `pauseMs` is the longest pause that is planned between two looks. */
  constructor(slots: Int32Array, slot: number, pauseMs: number) {
    this.#slots = slots;
    this.#slot = slot;
    this.#pauseMs = pauseMs;
  }

  /** The milliseconds since a change was last seen, or `undefined` while nothing counts. */
  measure(): number | undefined {
    const count = Atomics.load(this.#slots, this.#slot);
    // Time in which this thread did not run either, as while the machine slept, does not count.
    const passedMs = Math.max(1, Math.min(now() - this.#lookedAt, 2 * this.#pauseMs));
    this.#stillMs = count === this.#count ? this.#stillMs + passedMs : 0;
    this.#count = count;
    this.#lookedAt = now();
    return count === 0 ? undefined : this.#stillMs;
  }
}
