import { read, safely } from '@tracefault/core/internal';
import { DeliveryStats } from '@tracefault/otel/internal';
import { type PageExporter, createPageExporter } from '../export/exporter.ts';
import { flush } from '../host/calls.ts';
import { createPageClient } from '../host/client.ts';
import { readFrames } from '../host/report-rules.ts';
import { isBrowser, page } from '../page/page.ts';
import { listen, undoable } from '../page/patch.ts';
import { type PageClient, type RunningSdk, THIS_COPY } from '../page/sdks.ts';
import { KEPT, type Receiver, type Waiting } from '../page/waiting.ts';
import { hear } from '../watch/errors.ts';
import { watchPage } from '../watch/sources.ts';
import { serveFirstRelease } from './first-release.ts';
import { type InitOptions, checkInitOptions, resolveDestination } from './options.ts';
import { setRunning } from './running.ts';

/** What `init` returns. */
export interface Sdk {
  /** Sends what is pending, and resolves to whether all of it was delivered in time (5 s by default). */
  flush(timeoutMs?: number): Promise<boolean>;
  /** Stops this SDK and flushes. The last one of a page restores the browser's APIs. */
  shutdown(timeoutMs?: number): Promise<boolean>;
}

/**
 * Starts reporting this page's or worker's errors, also those that were captured before. A second call for the same
 * service replaces the first, and on a server it does nothing.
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
  // Before any running SDK stops, so that a wrong option leaves it running.
  const destination = resolveDestination(options, stats);
  makeRoom(options.service);

  let exporter: PageExporter | undefined;
  const unlisten = undoable(() => {
    exporter = destination && createPageExporter(destination, stats);
    watchLeaving(() => client.sendNow());
  });
  const client = createPageClient(options, stats, exporter);
  const callers = readFrames(new Error(), true)?.frames ?? [];
  const sdk: RunningSdk = {
    copy: THIS_COPY,
    files: callers.slice(0, 2).map((frame) => frame.file),
    options,
    client,
    watch() {
      serveFirstRelease(options, exporter);
      watchPage(options.breadcrumbs);
    },
    async shutdown(timeoutMs) {
      setRunning(page.sdks!.filter((other) => other !== sdk));
      const isDone = await client.flush(timeoutMs);
      unlisten();
      exporter?.stop();
      return isDone;
    },
  };
  setRunning([...(page.sdks ?? []), sdk]);
  for (const waiting of [page.waiting, read(options, KEPT) as Waiting | undefined]) {
    if (waiting) replay(waiting, client, stats);
  }
  return { flush: (timeoutMs) => client.flush(timeoutMs), shutdown: (timeoutMs) => sdk.shutdown(timeoutMs) };
}

/** Shuts down what a new SDK replaces: this copy's for the same service, or one of release 0.1. */
function makeRoom(service: string | undefined): void {
  if (!page.sdks?.length) page.shutdown?.();
  void page.sdks?.find(({ copy, options }) => copy === THIS_COPY && options.service === service)?.shutdown();
}

function replay(waiting: Waiting, client: PageClient, stats: DeliveryStats): void {
  const receiver: Receiver = { ...client, ...client.reporter, hear };
  for (const call of waiting.calls.splice(0)) safely(() => call(receiver));
  if (waiting.dropped) stats.drop('before init', waiting.dropped);
  waiting.dropped = 0;
}

function watchLeaving(sendNow: () => void): void {
  listen('pageshow', () => (page.hidden = false));
  listen('pagehide', () => {
    page.hidden = true;
    sendNow();
  });
  // A phone may discard a hidden page without another event.
  listen('visibilitychange', () => document.hidden && sendNow());
}
