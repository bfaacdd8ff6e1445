import { type DeliveryStats, type Timer, actionFor, backoffMs, later, now } from '@tracefault/otel/internal';
import type { Destination } from '../config/destination.ts';
import type { Proxy } from '../config/proxy.ts';
import { type Verdict, judge, notSent } from '../otlp/verdict.ts';
import { type ExportRequest, post } from '../transport/post.ts';

/** One request's worth of a queue. */
export interface ExportBatch {
  encode(): ExportRequest;
  /** Tells the queue how the request ended. Returns `true` if the queue has found a way around a refusal. */
  settle(verdict: Verdict): boolean;
}

/** Things that wait to be sent. They stay in the queue until their batch is settled. */
export interface ExportQueue {
  readonly size: number;
  next(): ExportBatch | undefined;
}

/** What the senders of one SDK have in common. */
export interface SenderSetup {
  stats: DeliveryStats;
  /** Asked for each request, since an app may set up its proxy after `init`. */
  proxyFor: (url: string) => Proxy | undefined;
  /** Tells the app of a problem. One with a `kind` would cost errors if nobody knew. */
  tell: (problem: string, kind?: string) => void;
  /** Called whenever a request has ended. */
  onSettled: () => void;
}

/** Sends one queue to its destination, a request at a time, and retries by OTLP's rules. */
export class RetryingSender {
  readonly #queue: ExportQueue;
  readonly #tell: SenderSetup['tell'];
  readonly #stats: DeliveryStats;
  readonly #proxyFor: SenderSetup['proxyFor'];
  readonly #onSettled: () => void;
  #inFlight = false;
  #stopped = false;
  #failures = 0;
  #timer: Timer | undefined;
  /** Before this time the server has asked not to be called. */
  #notBefore = 0;
  /** Before this time our own back-off keeps us from calling. */
  #restUntil = 0;
  #unreachable = false;
  #lastProblem: string | undefined;

  constructor(queue: ExportQueue, { tell, stats, proxyFor, onSettled }: SenderSetup) {
    this.#queue = queue;
    this.#tell = tell;
    this.#stats = stats;
    this.#proxyFor = proxyFor;
    this.#onSettled = onSettled;
  }

  /** Whether nothing is left to send. */
  get idle(): boolean {
    return this.#queue.size === 0;
  }

  /** Whether the last request has to be repeated. */
  get hasFailed(): boolean {
    return this.#failures > 0;
  }

  /** Whether waiting until `deadline` could deliver anything more. */
  worthWaiting(deadline: number): boolean {
    if (this.#inFlight) return true;
    // Nobody is listening: the end of a program should not wait for a collector to be started.
    return (
      !this.idle && !this.#unreachable && this.#failures < 4 && Math.max(this.#notBefore, this.#restUntil) < deadline
    );
  }

  /** Forgets our own back-off, because somebody is waiting. The server's `Retry-After` still holds. */
  hurry(): void {
    this.#restUntil = 0;
    this.#failures = 0;
    this.#unreachable = false;
    this.run();
  }

  /** Sends the next batch, now or when the pause is over. */
  run(): void {
    if (this.#inFlight || this.#stopped || this.idle) return;
    this.#timer?.cancel();
    const pause = Math.max(this.#notBefore, this.#restUntil) - now();
    if (pause > 0) {
      this.#timer = later(() => this.run(), pause);
      return;
    }

    const batch = this.#queue.next();
    if (!batch) return this.#onSettled();
    try {
      const request = batch.encode();
      const { to } = request;
      const asked = to.url;
      const proxy = this.#proxyFor(asked);
      void post({ ...request, proxy }).then((reply) =>
        this.#settle(batch, orFallBack(judge(reply, to, proxy), to, asked)),
      );
      this.#inFlight = true;
    } catch (error) {
      this.#settle(batch, notSent(error));
    }
  }

  /** Sends nothing more. */
  stop(): void {
    this.#stopped = true;
    this.#timer?.cancel();
  }

  #settle(batch: ExportBatch, verdict: Verdict): void {
    this.#inFlight = false;
    if (this.#stopped) return;
    if (verdict.outcome === 'retry') {
      this.#notBefore = now() + verdict.afterMs;
      this.#restUntil = now() + backoffMs(++this.#failures);
      this.#unreachable = verdict.unreachable;
    } else this.#failures = 0;
    if (verdict.outcome === 'accepted' && verdict.advice) this.#stats.warn(verdict.advice);
    if (!verdict.problem) this.#lastProblem = undefined;
    if (!batch.settle(verdict) && verdict.problem) this.#note(verdict.problem);
    this.run();
    this.#onSettled();
  }

  #note(problem: string): void {
    if (problem !== this.#lastProblem) this.#tell(problem);
    this.#stats.lastError = problem;
    this.#lastProblem = problem;
  }
}

/** Turns a refusal into a retry where the destination has another URL than the one that was `asked`. */
function orFallBack(verdict: Verdict, to: Destination, asked: string): Verdict {
  if (verdict.outcome === 'accepted' && asked === to.url) to.fallbackUrl = undefined;
  // A refusal with a 2xx is a web page.
  const isNoReceiver =
    verdict.outcome === 'refused' && (verdict.status < 300 || actionFor(verdict.status) === 'reroute');
  if (!isNoReceiver || !to.fallbackUrl || asked === to.fallbackUrl) return verdict;
  to.url = to.fallbackUrl;
  return { outcome: 'retry', afterMs: 0, unreachable: false, problem: verdict.problem };
}
