import { redactText } from '@tracefault/core/internal';
import type { Diagnostics } from '@tracefault/otel';
import {
  type DeliveryStats,
  type ErrorRecord,
  type RecordExporter,
  type Timer,
  createProviderExporter,
  later,
} from '@tracefault/otel/internal';
import { findAppProxy } from '../config/app-proxy.ts';
import type { Config } from '../config/config.ts';
import type { Destination, Signal } from '../config/destination.ts';
import { applyLimits } from '../otlp/attribute-limits.ts';
import type { Command, LiveSettings, ThreadSetup } from '../protocol/messages.ts';
import { SpoolFolder } from '../spool/folder.ts';
import { snapshotsHeader } from '../spool/format.ts';
import { sweep } from '../spool/sweep.ts';
import { ErrorOutbox } from './error-outbox.ts';
import { ItemOutbox } from './item-outbox.ts';
import { ThreadClient } from './thread-client.ts';

/**
 * The start of the way out. Errors go to the SDK's thread where an endpoint is known, and else to the app's providers.
 * The spans and logs of the SDK that `init` starts go to that thread too, so that one flush covers all.
 */
export class ExportRouter implements RecordExporter {
  readonly client: ThreadClient;
  readonly errors: ErrorOutbox;
  /** Hears that the process may soon die of a cause that has to be told from a signal. */
  onAtRisk: (() => void) | undefined;
  readonly #config: Config;
  readonly #setup: ThreadSetup;
  readonly #stats: DeliveryStats;
  readonly #providers: RecordExporter;
  readonly #items: ItemOutbox[] = [];
  readonly #urls: URL[];
  readonly #startTimer: Timer | undefined;
  /** Where errors go, while we send them. */
  #destination: Destination | undefined;
  #endpoint: string | undefined;
  #hasOwnProvider = false;
  #lostAtLastFlush = 0;

  constructor(config: Config, setup: ThreadSetup, stats: DeliveryStats) {
    const { spool, errorsTo, resource, source, maxBytes } = setup;
    this.#config = config;
    this.#setup = setup;
    this.#stats = stats;
    this.#providers = createProviderExporter(config.signal !== 'span', stats);
    this.#destination = errorsTo?.logs ?? errorsTo?.traces;
    this.#urls = [...new Set(Object.values(config.to).flatMap((to) => (to ? new URL(to.url).origin : [])))].map(
      (origin) => new URL(origin),
    );
    this.client = new ThreadClient(setup, stats, {
      findProxies: () => this.#findProxies(),
      onStatus: ({ settled, hasFatalInReserve }) => {
        this.errors.settle(settled);
        if (hasFatalInReserve) this.onAtRisk?.();
      },
      onLost: () => {
        if (spool) new SpoolFolder(spool, spool.threadOwner).leave();
        this.errors.repost();
      },
    });
    this.errors = new ErrorOutbox({
      folder: spool && new SpoolFolder(spool, spool.journalOwner),
      header: snapshotsHeader(resource, source),
      maxBytes,
      stats,
      slots: this.client.thread.slots,
      post: (command) => this.client.send(command),
      countPending: () => this.queued().pending,
    });
    // The main thread sends what earlier runs have left, once the app's script has set its rules and its proxy.
    if (spool && setup.watch) this.#startTimer = later(() => this.client.syncSettings(), 0);
  }

  /** Whether we send errors ourselves. */
  get sendsErrors(): boolean {
    return this.#destination !== undefined;
  }

  /** Whether spans wait in our own queue too, which can be emptied while the process exits. */
  get sendsSpans(): boolean {
    return this.#hasOwnProvider && this.sendsErrors && this.#config.to.traces !== undefined;
  }

  /** Whether the backend has said that a record replaces an earlier one with its id, so that an error may be sent again. */
  get canAmend(): boolean {
    return this.route() === 'queue' && !!this.client.status?.replacesById;
  }

  /** Whether a signal that ended the process now would cost an error, or make it seem to have died. */
  get needsOrderlyEnd(): boolean {
    const hasFresh = this.errors.hasFresh || this.#items.some(({ hasErrorSpans }) => hasErrorSpans);
    return hasFresh || this.client.isDelivering || !!this.client.status?.hasFatalInReserve;
  }

  /** Whether a send can finish while this thread blocks. */
  get canBlock(): boolean {
    return this.client.thread.canBlock;
  }

  route(): Diagnostics['route'] {
    if (!this.sendsErrors) return this.#providers.route();
    return (this.client.status?.hasLogs ?? this.#setup.errorsTo!.logs) ? 'queue' : 'spans';
  }

  queued(): Pick<Diagnostics, 'pending' | 'spooled' | 'endpoint'> {
    const { stats, received = 0 } = this.client.status ?? {};
    return {
      pending: this.errors.count - received + (stats?.pending ?? 0),
      spooled: stats?.spooled ?? 0,
      endpoint: this.#destination && (this.#endpoint ??= redactText(this.#destination.url)),
    };
  }

  /** Gives a finished record to the app's providers. Those that we send ourselves go to `errors`, as snapshots. */
  export(record: ErrorRecord): void {
    const limits = this.#config.limits[this.route() === 'spans' ? 'traces' : 'logs'];
    this.#providers.export({ ...record, attributes: applyLimits(record.attributes, limits, this.#stats) });
  }

  /** The outbox for one signal of the SDK that `init` starts. */
  addOutbox(signal: Signal): ItemOutbox {
    const post = (command: Command): void => {
      // The thread must know which errors a span has before it gets that span.
      this.errors.post();
      this.client.send(command);
    };
    const outbox = new ItemOutbox(signal, this.#config.batching[signal], this.client.thread.slots, post);
    this.#items.push(outbox);
    return outbox;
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

  /** Flushes our queues, and the providers that hold anything of ours. */
  async flush(timeoutMs: number, patient = true): Promise<boolean> {
    const own = this.flushOwn(timeoutMs, patient);
    const results = await Promise.all([own, this.sendsSpans || this.#providers.flush(timeoutMs)]);
    return results.every(Boolean);
  }

  /**
   * Resolves to whether our queues have emptied in time, with no span or log record given up since the last call.
   * Unless `patient`, it gives up where nobody is listening.
   */
  async flushOwn(timeoutMs: number, patient = true): Promise<boolean> {
    const lostBefore = this.#lostAtLastFlush;
    this.#postAll();
    const mayHaveOld = this.#setup.spool && patient && !this.client.status;
    if (mayHaveOld || !this.client.isIdle) await this.client.flush(timeoutMs, patient ? 'patient' : 'brief');
    this.#lostAtLastFlush = this.client.status?.lostItems ?? 0;
    return this.client.isIdle && this.#lostAtLastFlush === lostBefore;
  }

  /** Blocks this thread until nothing more of this run can be delivered, for at most `timeoutMs`. */
  flushSync(timeoutMs: number): void {
    this.#postAll();
    if (this.client.hasOwn) this.client.flushSync(timeoutMs);
  }

  /** Offers what is left in the spool to other processes. */
  leave(): void {
    const { spool, watch } = this.#setup;
    this.client.leave(false);
    this.errors.leave();
    // A short program ends before its thread has looked at the spool.
    if (spool && watch && !this.client.status) sweep(spool);
  }

  /** Stops all that we started. The app's providers keep running. */
  close(): void {
    this.#startTimer?.cancel();
    this.errors.post();
    this.client.close();
    this.errors.leave();
  }

  #findProxies(): LiveSettings['proxies'] {
    const { proxy } = this.#config;
    const warn = (warning: string): void => this.#stats.warn(warning);
    const urls = this.sendsErrors || this.#items.length > 0 ? this.#urls : [];
    return Object.fromEntries(urls.map((url) => [url.origin, (proxy ?? findAppProxy(url, warn)) || undefined]));
  }

  #postAll(): void {
    this.client.thread.poll();
    this.errors.post();
    for (const outbox of this.#items) outbox.post();
  }
}
