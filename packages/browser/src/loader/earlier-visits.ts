import { createSourcelessFrameReader, read, safely } from '@tracefault/core/internal';
import type { DeliveryStats, ErrorRecord } from '@tracefault/otel/internal';
import type { PageExporter } from '../export/exporter.ts';
import { createPageClient } from '../host/client.ts';
import { placeInPage } from '../host/report-rules.ts';
import type { RunningSdk } from '../page/sdks.ts';
import type { Started } from '../setup/init.ts';
import { type EarlyError, earlyPrefix, storedKeys } from './early-errors.ts';
import { laterCapture } from '../page/waiting.ts';
import { hear, sdkOfError } from '../watch/errors.ts';
import type { InitOptions } from '../setup/options.ts';

/** Reports what loaders have stored on visits that ended before their SDK came. Those with `ownIds` are of this visit. */
export function deliverEarlierVisits(options: InitOptions, started: Started, ownIds: readonly string[] = []): void {
  const { sdk, stats, exporter } = started;
  if (!exporter) return;
  for (const key of safely(() => storedKeys(earlyPrefix(options))) ?? []) {
    const text = localStorage.getItem(key)!;
    localStorage.removeItem(key);
    try {
      const early = JSON.parse(text) as EarlyError;
      if (!ownIds.includes(early.id) && isFor(sdk, early)) deliver(early, options, stats, exporter);
    } catch {
      stats.drop('unreadable');
    }
  }
}

/** A loader hears every error of its page, also those that are another SDK's. */
function isFor(sdk: RunningSdk, { event }: EarlyError): boolean {
  const error = read(event, 'error') ?? read(event, 'reason');
  return !event || sdkOfError(error) === sdk;
}

/** Nothing of this visit goes with the error: its user, its release and its bundles may all be others. */
function deliver(early: EarlyError, options: InitOptions, stats: DeliveryStats, exporter: PageExporter): void {
  const resource = { 'service.version': early.release, 'deployment.environment.name': early.environment };
  const rules = {
    exporter: { ...exporter, export: (record: ErrorRecord) => exporter.export(record, resource, early.id) },
    readFrames: createSourcelessFrameReader((frames) => placeInPage(frames, early.debugIds ?? {})),
    notes: () => ({ context: early.notes, breadcrumbs: [] }),
    onRecorded: () => client.reporter.release(),
  };
  const client = createPageClient(options, stats, rules);
  // A relative `src` would be resolved against this page. The stored element has the whole URL.
  if (early.event) hear(early.event as Event, { ...early, src: early.src && undefined }, client);
  else laterCapture(early.error, early.options, early)(client.reporter);
}
