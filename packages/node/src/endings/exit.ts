import type { Span } from '@opentelemetry/api';
import type { Reporter } from '@tracefault/otel/internal';
import type { Outlet } from '../setup/outlet.ts';

/** One deadline serves all steps of one ending, and a process that lives on gets it anew after this long. */
const RENEW_MS = 10_000;
const OPEN_SPANS = 256;

/** Delivers what is pending when the process ends, within one deadline. */
export class LastWords {
  readonly #reporter: Reporter;
  readonly #outlet: Outlet;
  readonly #deadlineMs: number;
  /** Spans that hold an error and may not have ended. */
  readonly #spans = new Set<Span>();
  #spent = { ms: 0, at: 0 };
  #exiting = false;
  #providersHoldSomething = false;

  constructor(reporter: Reporter, outlet: Outlet, deadlineMs: number) {
    this.#reporter = reporter;
    this.#outlet = outlet;
    this.#deadlineMs = deadlineMs;
    process.on('exit', this.#onExit).on('beforeExit', this.#onBeforeExit);
  }

  /** Notes that an error has been recorded. The app's own `exit` listeners may run after ours, and get no later chance. */
  recorded(): void {
    this.#providersHoldSomething = !this.#outlet.ownsSpans;
    if (this.#exiting) this.say(true);
  }

  /** Notes a span that has gained an error. */
  watch(span: Span): void {
    if (!this.#outlet.ownsSpans) return;
    if (this.#spans.add(span).size > OPEN_SPANS) this.#spans.delete(this.#spans.values().next().value!);
  }

  /** Spools everything, then blocks while it is sent. If the end is `final`, spans with errors end now, or they never would. */
  say(final: boolean): void {
    if (final) for (const span of this.#spans) if (span.isRecording()) span.end();
    this.#reporter.release();
    const start = Date.now();
    this.#outlet.delivery.drainNow(this.#timeLeft());
    this.#spend(start);
    if (final) this.#outlet.delivery.leave();
  }

  /** Waits without blocking, out of the same deadline. */
  async sayAsync(): Promise<void> {
    const start = Date.now();
    this.#reporter.release();
    this.#providersHoldSomething = false;
    await this.#outlet.flush(this.#timeLeft(), false);
    this.#spend(start);
  }

  /** Whether the app's providers, which cannot send while we block, may hold something of ours. */
  get needsEventLoop(): boolean {
    return this.#providersHoldSomething;
  }

  /** Notes that the app's providers have been flushed. */
  flushed(): void {
    this.#providersHoldSomething = false;
  }

  stop(): void {
    process.off('exit', this.#onExit).off('beforeExit', this.#onBeforeExit);
  }

  #timeLeft(): number {
    if (Date.now() - this.#spent.at > RENEW_MS) this.#spent.ms = 0;
    return Math.max(0, this.#deadlineMs - this.#spent.ms);
  }

  #spend(since: number): void {
    this.#spent = { ms: this.#spent.ms + Date.now() - since, at: Date.now() };
  }

  readonly #onExit = (): void => {
    this.#exiting = true;
    this.say(true);
  };

  readonly #onBeforeExit = (): void => {
    // Only where the error has no other way out: this makes Node emit `beforeExit` once more.
    if (this.needsEventLoop && !this.#outlet.delivery.errors?.hasLogs) void this.sayAsync();
  };
}
