import { redactText } from '@tracefault/core/internal';
import type { Diagnostics } from '@tracefault/otel';
import {
  type DeliveryStats,
  type ErrorRecord,
  type RecordExporter,
  createProviderExporter,
  now,
  within,
} from '@tracefault/otel/internal';
import { findAppProxy } from '../config/app-proxy.ts';
import type { Config } from '../config/config.ts';
import type { Destination, Signal } from '../config/destination.ts';
import type { Proxy } from '../config/proxy.ts';
import { SpoolFolder } from '../spool/folder.ts';
import { SPOOL_BYTES, Spool } from '../spool/spool.ts';
import { HttpTransport } from '../transport/transport.ts';
import { applyLimits } from './attribute-limits.ts';
import { BatchProcessor } from './batch-processor.ts';
import { ErrorProcessor } from './error-processor.ts';
import type { RetryingSender, SenderSetup } from './retrying-sender.ts';
import type { EndedSpan } from './span-tracker.ts';

/**
 * The start of the way out. Errors go to our own processor where an endpoint is known, and else to the app's providers.
 * The spans and logs of the SDK that `init` starts go to processors beside it, so that one flush covers all.
 */
export class ExportRouter implements RecordExporter {
  readonly #config: Config;
  readonly #setup: SenderSetup;
  readonly #providers: RecordExporter;
  readonly #errors: ErrorProcessor | undefined;
  readonly #batches: BatchProcessor[] = [];
  readonly #waiters = new Set<() => void>();
  /** Where errors go, while we send them. */
  #destination: Destination | undefined;
  #endpoint: string | undefined;
  #hasOwnProvider = false;
  #lostAtLastFlush = 0;
  #isClosed = false;

  /** An SDK that `joins` the app's provider sends errors itself only to an endpoint that the user has named. */
  constructor(config: Config, stats: DeliveryStats, joins: boolean) {
    const { options, signal, resource } = config;
    const warn = (warning: string): void => stats.warn(warning);
    const transport = new HttpTransport(warn);
    const proxyFor = (url: string): Proxy | undefined =>
      (config.proxy ?? findAppProxy(new URL(url), warn)) || undefined;
    this.#config = config;
    this.#setup = { transport, stats, proxyFor, onSettled: () => this.#waiters.forEach((check) => check()) };
    this.#providers = createProviderExporter(signal !== 'span', stats);

    const to = { logs: signal === 'span' ? undefined : config.to.logs, traces: config.to.traces };
    const destination = to.logs ?? to.traces;
    if (!destination || (joins && !destination.named)) return;
    const { dir, maxBytes = SPOOL_BYTES } = typeof options.spool === 'object' ? options.spool : {};
    const service = String(resource['service.name']);
    const folder = options.spool === false ? undefined : new SpoolFolder(dir, service, destination.url);
    this.#errors = new ErrorProcessor(new Spool(folder, resource, maxBytes, stats), to, this.#setup);
    this.#destination = destination;
    this.#endpoint = redactText(destination.url);
  }

  /** Whether we send errors ourselves. */
  get sendsErrors(): boolean {
    return this.#destination !== undefined;
  }

  /** Whether spans wait in our own processor too, which can be emptied while the process exits. */
  get sendsSpans(): boolean {
    return this.#hasOwnProvider && this.sendsErrors && this.#config.to.traces !== undefined;
  }

  /** Whether the backend has said that a record replaces an earlier one with its id, so that an error may be sent again. */
  get canAmend(): boolean {
    return this.route() === 'queue' && this.#errors!.replacesById;
  }

  route(): Diagnostics['route'] {
    if (!this.sendsErrors) return this.#providers.route();
    return this.#errors!.hasLogs ? 'queue' : 'spans';
  }

  queued(): Pick<Diagnostics, 'pending' | 'spooled' | 'endpoint'> {
    const counts = this.#errors?.counts() ?? { pending: 0, spooled: 0 };
    return { ...counts, endpoint: this.sendsErrors ? this.#endpoint : undefined };
  }

  /** Whether an error of this process or one of its spans has yet to be offered to the backend, or to get its answer. */
  get isDelivering(): boolean {
    const hasSpans = this.#batches.some((batches) => batches.hasErrorSpans && !batches.sender.hasFailed);
    return hasSpans || (!!this.#errors?.hasOwn && !this.#errors.sender.hasFailed);
  }

  /** Whether a send can finish while this thread blocks. */
  get canBlock(): boolean {
    return this.#setup.transport.canBlock;
  }

  export(record: ErrorRecord): void {
    if (this.sendsErrors) this.#errors!.add(this.#withinLimits(record));
    else this.#providers.export(this.#withinLimits(record));
  }

  /** Puts an error on disk at once, although its record may still gain layers. */
  note(record: ErrorRecord): void {
    this.#errors?.note(this.#withinLimits(record));
  }

  /** Takes back an error that was noted, and will not be exported. */
  withdraw(id: string): void {
    this.#errors?.withdraw(id);
  }

  /** Notes that a span which we will send has gained an error's event. */
  trackSpan(spanId: string, id: string): void {
    this.#errors?.spans.track(spanId, id);
  }

  /** A processor for one signal of the SDK that `init` starts. */
  addProcessor(signal: Signal, to: Destination): BatchProcessor {
    const processor = new BatchProcessor(signal, to, this.#config.batching[signal], this.#setup);
    if (signal === 'traces') {
      processor.onSettled = (spans, arrived) => this.#errors?.onSpansSettled(spans as EndedSpan[], arrived);
    }
    this.#batches.push(processor);
    return processor;
  }

  /** Notes that the SDK which `init` has started is the program's tracer provider. */
  useOwnProvider(): void {
    this.#hasOwnProvider = true;
  }

  /** Notes that the app has registered its own provider, which also takes the errors unless an endpoint was named. */
  useAppProvider(): void {
    this.#hasOwnProvider = false;
    if (!this.#destination?.named) this.#destination = undefined;
  }

  /** Flushes our processors, and the providers that hold anything of ours. */
  async flush(timeoutMs: number, patient = true): Promise<boolean> {
    const own = this.flushOwn(timeoutMs, patient);
    const results = await Promise.all([own, this.sendsSpans || this.#providers.flush(timeoutMs)]);
    return results.every(Boolean);
  }

  /**
   * Resolves to whether our processors have emptied in time, with no span or log record given up since the last call.
   * Unless `patient`, it gives up where nobody is listening.
   */
  async flushOwn(timeoutMs: number, patient = true): Promise<boolean> {
    const lostBefore = this.#lostAtLastFlush;
    const deadline = now() + timeoutMs;
    this.#sendAll();
    let check!: () => void;
    const emptied = new Promise<boolean>((resolve) => {
      check = () => {
        if (this.#senders().every((sender) => sender.idle)) resolve(true);
        else if (this.#isClosed) resolve(false);
        else if (!patient && !this.#senders().some((sender) => sender.worthWaiting(deadline))) resolve(false);
      };
    });
    this.#waiters.add(check);
    check();
    const inTime = await within(timeoutMs, emptied).finally(() => this.#waiters.delete(check));
    if (!inTime) this.#errors?.persist();
    this.#lostAtLastFlush = this.#batches.reduce((sum, processor) => sum + processor.lost, 0);
    const lostNothing = this.#lostAtLastFlush === lostBefore;
    return inTime && lostNothing && !this.#errors?.spans.waiting;
  }

  /** Puts every error on disk, then blocks this thread until nothing more can be delivered, for at most `timeoutMs`. */
  flushSync(timeoutMs: number): void {
    const { transport } = this.#setup;
    const deadline = now() + timeoutMs;
    // What earlier runs have left is no reason to keep this one from ending.
    const awaited = (): RetryingSender[] =>
      this.#senders().filter((sender) => sender !== this.#errors?.sender || this.#errors.hasOwn);
    this.#errors?.persist();
    if (awaited().every((sender) => sender.idle) && !this.#batches.some(({ hasFresh }) => hasFresh)) return;
    this.#sendAll();
    while (transport.canBlock && now() < deadline) {
      const busy = awaited().filter((sender) => sender.worthWaiting(deadline));
      if (busy.length === 0) return;
      // In short steps, because no timer will tell a sender that its pause is over.
      transport.block(Math.min(20, deadline - now()));
      for (const sender of busy) sender.run();
    }
  }

  /** Offers what is left in the spool to other processes. */
  leave(): void {
    this.#errors?.leave();
  }

  /** Stops all that we started. The app's providers keep running. */
  close(): void {
    this.#isClosed = true;
    for (const sender of this.#senders()) sender.stop();
    this.#setup.transport.poll();
    this.#setup.transport.close();
    this.#errors?.close();
  }

  #withinLimits(record: ErrorRecord): ErrorRecord {
    const limits = this.#config.limits[this.route() === 'spans' ? 'traces' : 'logs'];
    return applyLimits(record, limits, this.#setup.stats);
  }

  #senders(): RetryingSender[] {
    const processors = this.#errors ? [...this.#batches, this.#errors] : this.#batches;
    return processors.map(({ sender }) => sender);
  }

  /** Starts all requests, without waiting for them. */
  #sendAll(): void {
    this.#errors?.seal();
    this.#setup.transport.poll();
    for (const processor of this.#batches) processor.seal();
    for (const sender of this.#senders()) sender.hurry();
  }
}
