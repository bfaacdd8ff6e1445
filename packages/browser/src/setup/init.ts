import { safely } from '@tracefault/core/internal';
import { DeliveryStats } from '@tracefault/otel/internal';
import { type PageExporter, createPageExporter } from '../export/exporter.ts';
import { capture, flush } from '../host/calls.ts';
import { createPageClient } from '../host/client.ts';
import { notesOf } from '../host/notes.ts';
import { readFrames } from '../host/report-rules.ts';
import { type Copy, eventTarget, isBrowser, page, thisCopy } from '../page/page.ts';
import { listen, undoable } from '../page/patch.ts';
import type { RunningSdk } from '../page/sdks.ts';
import type { Waiting } from '../page/waiting.ts';
import { watchPage } from '../watch/sources.ts';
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
  return startSdk(options);
}

/** What an SDK is made of. */
export interface Started {
  sdk: RunningSdk;
  stats: DeliveryStats;
  exporter: PageExporter | undefined;
}

/** `init`, which tells `onStarted` of the SDK unless this is a server. `caller` is the script that has called a loader. */
export function startSdk(options: InitOptions, onStarted?: (started: Started) => void, caller?: string): Sdk {
  checkInitOptions(options);
  if (!isBrowser()) return { flush, shutdown: flush };
  const stats = new DeliveryStats();
  // Before any running SDK stops, so that a wrong option leaves it running.
  const destination = resolveDestination(options, stats);
  const notes = takeOver(options.service);

  let exporter: PageExporter | undefined;
  const unlisten = undoable(() => {
    exporter = destination && createPageExporter(destination, stats);
    watchLeaving(() => client.sendNow());
  });
  const client = createPageClient(options, stats, { notes: () => notesOf(notes) }, exporter);
  const files = (readFrames(new Error(), true)?.frames ?? []).slice(0, 2).map((frame) => frame.file);
  if (caller) files[1] = caller;
  const sdk: RunningSdk = {
    copy: thisCopy,
    files,
    rank: isOnOwnOrigin(destination?.urlOf('logs')) ? 2 : Number(files.some(isOnOwnOrigin)),
    notes,
    options,
    client,
    watch: () => watchPage(options.breadcrumbs),
    async shutdown(timeoutMs) {
      setRunning(page.sdks!.filter((other) => other !== sdk));
      const isDone = await client.flush(timeoutMs);
      unlisten();
      exporter?.stop();
      return isDone;
    },
  };
  setRunning([...(page.sdks ?? []), sdk]);
  if (page.waiting) replay(page.waiting, { ...client, ...client.reporter }, stats);
  onStarted?.({ sdk, stats, exporter });
  return { flush: (timeoutMs) => client.flush(timeoutMs), shutdown: (timeoutMs) => sdk.shutdown(timeoutMs) };
}

function isOnOwnOrigin(url: string | undefined): boolean {
  return !!url?.startsWith(`${location.origin}/`);
}

/** Shuts down this copy's SDK for the same service, and gives the notes that the new one goes on with. */
function takeOver(service: string | undefined): Copy {
  thisCopy.capture = capture;
  page.guests?.delete(thisCopy);
  const own = page.sdks?.filter(({ copy }) => copy === thisCopy) ?? [];
  const replaced = own.find(({ options }) => options.service === service);
  void replaced?.shutdown();
  return replaced?.notes ?? (own.length > 0 ? { breadcrumbs: [] } : thisCopy);
}

/** Gives an SDK the calls that have waited for it. */
export function replay<To>(waiting: Waiting<To>, receiver: To, stats: DeliveryStats): void {
  for (const call of waiting.calls.splice(0)) safely(() => call(receiver));
  if (waiting.dropped) stats.drop('before init', waiting.dropped);
  waiting.dropped = 0;
}

function watchLeaving(sendNow: () => void): void {
  // A listener that is added now runs after the app's, whose own last requests so get the allowance for them first.
  const sendLast = ({ type }: Event): void => eventTarget().addEventListener(type, sendNow, { once: true });
  listen('pageshow', () => (page.hidden = false));
  listen('pagehide', (event) => {
    page.hidden = true;
    sendLast(event);
  });
  // A phone may discard a hidden page without another event.
  listen('visibilitychange', (event) => document.hidden && sendLast(event));
}
