import { now } from '@tracefault/otel/internal';

/** A process that lives on gets its time anew after this long. */
const RENEW_MS = 10_000;

/** Shares one deadline among the steps of an ending, such as a crash, the app's handler and its `process.exit`. */
export class ExitDeadline {
  readonly #deadlineMs: number;
  #spentMs = 0;
  #since = 0;
  /** Whether the last wait ran out of time. */
  #stalled = false;

  constructor(deadlineMs: number) {
    this.#deadlineMs = deadlineMs;
  }

  /** How long the next wait may take. Crashes that the app survives must not use up the time of the `final` one. */
  left(final: boolean): number {
    if (now() - this.#since > RENEW_MS || (final && !this.#stalled)) this.#spentMs = 0;
    return Math.max(0, this.#deadlineMs - this.#spentMs);
  }

  /** Notes a wait that began at `start`, was given `allowedMs`, and has just ended. */
  spend(start: number, allowedMs: number): void {
    const end = now();
    if (this.#spentMs === 0) this.#since = end;
    this.#spentMs += end - start;
    // A wait that had only scraps of the deadline says nothing about the collector.
    if (allowedMs >= this.#deadlineMs / 2) this.#stalled = end - start >= allowedMs - 5;
  }
}
