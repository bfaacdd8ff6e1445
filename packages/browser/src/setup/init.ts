import { settings } from '@tracefault/core/internal';
import { DeliveryStats, type ErrorRecord, FLUSH_MS, currentOrigin, registry } from '@tracefault/otel/internal';
import { type PageExporter, createPageExporter } from '../export/exporter.ts';
import { flush } from '../host/calls.ts';
import { type PageClient, createPageClient } from '../host/client.ts';
import { isBrowser, page } from '../page/page.ts';
import { listen, unpatch } from '../page/patch.ts';
import { watchErrors } from '../watch/errors.ts';
import { watchRequests } from '../watch/requests.ts';
import { watchSteps } from '../watch/steps.ts';
import { type InitOptions, checkInitOptions, resolveDestination } from './options.ts';

/** What `init` returns. */
export interface Sdk {
  /** Sends what is pending, and resolves to whether all of it was delivered in time (5 s by default). */
  flush(timeoutMs?: number): Promise<boolean>;
  /** Restores the browser's APIs, stops listening, and flushes. */
  shutdown(timeoutMs?: number): Promise<boolean>;
}

/**
 * Starts reporting this page's or worker's errors. A second call replaces the first, and on a server it does nothing.
 *
 * @example
 * ```ts
 * init({ service: 'storefront', endpoint: '/otlp', release: '1.4.0' });
 * ```
 */
export function init(options: InitOptions = {}): Sdk {
  checkInitOptions(options);
  if (!isBrowser()) return { flush, shutdown: flush };
  const stats = new DeliveryStats();
  // Before the running client stops, so that a wrong option leaves it running.
  const destination = resolveDestination(options, stats);
  void page.shutdown?.();

  const exporter = destination && createPageExporter(destination, stats);
  const client = createPageClient(options, stats, exporter);
  const shutdown = async (timeoutMs?: number): Promise<boolean> => {
    if (registry.client === client) {
      unpatch();
      registry.client = undefined;
      page.client = undefined;
    }
    const isDone = await client.flush(timeoutMs);
    exporter?.stop();
    return isDone;
  };
  registry.client = client;
  page.shutdown = shutdown;
  serveFirstRelease(options, exporter);

  watchErrors(client, stats);
  watchSteps();
  watchRequests(options.propagateTo);
  watchLeaving(client);
  return { flush: (timeoutMs) => client.flush(timeoutMs), shutdown };
}

function watchLeaving(client: PageClient): void {
  listen('pageshow', () => (page.hidden = false));
  listen('pagehide', () => {
    page.hidden = true;
    client.sendNow();
  });
  // A phone may discard a hidden page without another event.
  listen('visibilitychange', () => document.hidden && client.sendNow());
}

/** Lets a copy of release 0.1 in the same page, which makes its own reports, send them our way. */
function serveFirstRelease(options: InitOptions, exporter: PageExporter | undefined): void {
  // Its `init` leaves a function here that gives another shape.
  settings.origin = currentOrigin;
  page.breadcrumbs = registry.global.breadcrumbs;
  if (!exporter) return;
  const route = {
    send: (record: ErrorRecord) => exporter.export(record),
    hasLogs: () => exporter.route() === 'queue',
    flush: () => exporter.flush(FLUSH_MS),
  };
  const memory = { errors: new WeakMap(), records: new Set(), counts: {}, known: 0 };
  page.client = { ...new DeliveryStats().snapshot(), ...memory, options, route };
}
