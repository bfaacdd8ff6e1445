import { summarize } from '@tracefault/core';
import { safely } from '@tracefault/core/internal';
import { type Diagnostics, type ErrorRecord, type Ledger, findTracerProvider, warn } from '@tracefault/otel/internal';
import { type ProviderRoute, apiConflict, createProviderRoute, within } from '@tracefault/otel/internal/api';
import { Delivery } from '../deliver/delivery.ts';
import { Backlog, SPOOL_BYTES } from '../spool/backlog.ts';
import { SpoolFolder } from '../spool/folder.ts';
import { type OwnSdk, startOwnSdk } from './own-sdk.ts';
import type { Plan } from './plan.ts';

const LATE_PROVIDER =
  'the app registered its tracer provider after init, so errors do not carry its resource; register it before init';
const ONE_API = 'run "npm ls @opentelemetry/api", and install the one version that @opentelemetry/sdk-node asks for';

/** The way out for errors and spans: our own queues where an endpoint is known, else the app's providers. */
export class Outlet {
  readonly delivery: Delivery;
  readonly #ledger: Ledger;
  readonly #provider: ProviderRoute;
  readonly #sdk: OwnSdk | undefined;
  #endpoint: string | undefined;
  #ownsEverything: boolean;

  constructor(plan: Plan, ledger: Ledger, onPending: () => void) {
    const { options, to, signal, resource } = plan;
    this.#ledger = ledger;
    this.delivery = new Delivery(ledger);
    this.#provider = createProviderRoute(signal, ledger);
    const errorsTo = { logs: signal === 'span' ? undefined : to.logs, traces: to.traces };
    const destination = errorsTo.logs ?? errorsTo.traces;
    const onReplaced = (): void => {
      this.#ownsEverything = false;
      if (!destination?.named) this.#endpoint = undefined;
      warn(ledger, LATE_PROVIDER);
    };
    const joins = !!findTracerProvider();
    // Before the SDK is loaded, because a module that it loads first is never patched.
    enable(plan.instrumentations);
    if (!joins) {
      try {
        this.#sdk = startOwnSdk(plan, this.delivery, process.env, { onPending, onReplaced });
      } catch (error) {
        warn(ledger, `OpenTelemetry's SDK did not start (${summarize(error)}); ${ONE_API}`);
      }
      if (this.#sdk && to.traces && !findTracerProvider())
        warn(ledger, `OpenTelemetry refused our tracer provider; ${ONE_API}`);
    }

    if (destination && (!joins || destination.named)) {
      const { dir, maxBytes = SPOOL_BYTES } = typeof options.spool === 'object' ? options.spool : {};
      const folder =
        options.spool === false ? undefined : new SpoolFolder(dir, String(resource['service.name']), destination.url);
      this.delivery.carryErrors(new Backlog(folder, resource, maxBytes, ledger), errorsTo);
      this.#endpoint = destination.url;
    }
    this.#ownsEverything = !!(this.#sdk && to.traces && this.endpoint);
  }

  /** The URL that errors are sent to, if we send them. */
  get endpoint(): string | undefined {
    return this.#endpoint;
  }

  /** Warns if the registered provider is out of our reach, which can come about at any time. */
  checkApi(): void {
    const conflict = apiConflict();
    if (conflict) warn(this.#ledger, conflict);
  }

  /** Whether spans wait in our own queue, which can be emptied while the process exits. */
  get ownsSpans(): boolean {
    return this.#ownsEverything;
  }

  get route(): Diagnostics['route'] {
    const { errors } = this.delivery;
    return errors && this.#endpoint ? (errors.hasLogs ? 'queue' : 'spans') : this.#provider.name();
  }

  send(record: ErrorRecord): void {
    if (this.#endpoint) this.delivery.addError(record);
    else this.#provider.send(record);
  }

  /** Resolves to whether our queues, and the providers that hold anything of ours, have emptied in time. */
  async flush(timeoutMs: number, patient = true): Promise<boolean> {
    const results = await Promise.all([this.delivery.drain(timeoutMs, patient), this.#flushProviders(timeoutMs)]);
    return results.every(Boolean);
  }

  async #flushProviders(timeoutMs: number): Promise<boolean> {
    return this.#ownsEverything || within(timeoutMs, this.#provider.flush());
  }

  /** Takes the SDK that we started out of OpenTelemetry's globals, so that a later `init` can start another. */
  resign(): void {
    this.#sdk?.unregister();
  }

  /** Stops what we started. The app's providers keep running. */
  async close(timeoutMs: number): Promise<void> {
    this.delivery.close();
    const stopped = this.#sdk?.shutdown().then(
      () => true,
      () => false,
    );
    if (stopped) await within(timeoutMs, stopped);
  }
}

/** An instrumentation uses the global provider unless it is told otherwise, so it only has to be switched on. */
function enable(instrumentations: readonly object[]): void {
  for (const each of instrumentations.flat() as { getConfig(): { enabled?: boolean }; enable(): void }[]) {
    safely(() => each.getConfig().enabled || each.enable());
  }
}
