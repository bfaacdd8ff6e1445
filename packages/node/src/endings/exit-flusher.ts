import type { Span } from '@opentelemetry/api';
import { forgetOldest, safely } from '@tracefault/core/internal';
import { type Reporter, now } from '@tracefault/otel/internal';
import type { ExportRouter } from '../export/router.ts';
import { localTraceOf } from '../traces/local-trace.ts';
import { ExitDeadline } from './deadline.ts';

const OPEN_SPANS = 256;

/** What only the end of the process decides. */
export interface ExitSteps {
  /** Reports the errors that wait for the end of their request or of the process. */
  conclude(): void;
  /** Corrects what has been sent by now, and returns whether there was anything. */
  amend(): boolean;
}

/** Delivers what is pending when the process ends, within one deadline. */
export class ExitFlusher {
  readonly #reporter: Reporter;
  readonly #router: ExportRouter;
  readonly #deadline: ExitDeadline;
  readonly #steps: ExitSteps;
  /** Spans that hold an error and may not have ended. */
  readonly #spans = new Set<Span>();
  #exiting = false;
  #isFlushing = false;
  /** Whether an error has been recorded since the event loop last ran empty. */
  #hasNews = false;
  /** Whether the app's providers, which cannot send while we block, may hold something of ours. */
  #providersHoldSomething = false;

  constructor(reporter: Reporter, router: ExportRouter, deadlineMs: number, steps: ExitSteps) {
    this.#steps = steps;
    this.#reporter = reporter;
    this.#router = router;
    this.#deadline = new ExitDeadline(deadlineMs);
    process.on('exit', this.#onExit).on('beforeExit', this.#onBeforeExit);
  }

  /** Notes that an error has been recorded. The app's own `exit` listeners may run after ours, and get no later chance. */
  recorded(): void {
    this.#providersHoldSomething = !this.#router.sendsSpans;
    this.#hasNews = true;
    if (this.#exiting && !this.#isFlushing) this.flushSync(true);
  }

  /** Notes a span of our own SDK that has gained an error. */
  watch(span: Span): void {
    forgetOldest(this.#spans.add(span), OPEN_SPANS);
  }

  /** Spools everything, then blocks while it is sent. If the end is `final`, traces with errors end now, or they never would. */
  flushSync(final: boolean): void {
    this.#isFlushing = true;
    // Throwing here would change how the process ends.
    safely(() => {
      if (final) this.#endTraces();
      this.#reporter.release();
      const [start, allowedMs] = [now(), this.#deadline.left(final)];
      this.#router.flushSync(allowedMs);
      if (final && this.#steps.amend()) this.#router.flushSync(start + allowedMs - now());
      this.#deadline.spend(start, allowedMs);
      if (final) this.#router.leave();
    });
    this.#isFlushing = false;
  }

  /** Spools everything and starts to send it, without waiting. */
  sendNow(): void {
    this.#reporter.release();
    this.#router.flushSync(0);
  }

  /** Waits without blocking, out of the same deadline. */
  async flush(): Promise<void> {
    const [start, allowedMs] = [now(), this.#deadline.left(false)];
    this.#reporter.release();
    this.#providersHoldSomething = false;
    await this.#router.flush(allowedMs, false);
    this.#deadline.spend(start, allowedMs);
  }

  /** Notes that the app's providers have been flushed. */
  flushed(): void {
    this.#providersHoldSomething = false;
  }

  stop(): void {
    process.off('exit', this.#onExit).off('beforeExit', this.#onBeforeExit);
  }

  #endTraces(): void {
    this.#steps.conclude();
    for (const span of this.#spans) localTraceOf(span)?.end();
  }

  readonly #onExit = (): void => {
    this.#exiting = true;
    this.flushSync(true);
  };

  readonly #onBeforeExit = (): void => {
    // Only where the error has no other way out: this makes Node emit `beforeExit` once more.
    const needsProviders = this.#providersHoldSomething && this.#router.route() !== 'queue';
    // Without a thread, as under Node's permission model, nothing can be sent during `exit`.
    const needsEventLoop = this.#hasNews && !this.#router.canBlock;
    this.#hasNews = false;
    if (needsProviders || needsEventLoop) void this.flush();
  };
}
