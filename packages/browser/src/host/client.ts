import type { Span } from '@opentelemetry/api';
import type { ReportingOptions } from '@tracefault/otel';
import {
  type Client,
  DeliveryStats,
  type Host,
  createClient,
  createProviderExporter,
  nonRecordingSpan,
  randomHex,
  registry,
} from '@tracefault/otel/internal';
import type { PageExporter } from '../export/exporter.ts';
import { isBrowser, page } from '../page/page.ts';
import { createPageCarrier } from './carrier.ts';
import { startOwnSpan } from './own-span.ts';
import { PAGE_RULES } from './report-rules.ts';

/** For this long, an error outside every span is taken to follow from a failed request. */
const FOLLOWS_MS = 1000;

/** A page's client, and what its listeners need of it. */
export interface PageClient extends Client {
  /** Sends all that is held or counted at once, because the page may be gone in a moment. */
  sendNow(): void;
}

/** A client that sends through `own`, or else through the page's providers. */
export function createPageClient(options: ReportingOptions, stats: DeliveryStats, own?: PageExporter): PageClient {
  registry.carrier ??= createPageCarrier();
  const sendNow = (): void => {
    client.reporter.release();
    void own?.sendNow();
  };
  const host: Host = {
    ...PAGE_RULES,
    exporter: own ?? createProviderExporter(options.signal !== 'span', stats),
    // A page hears of a task's unhandled rejections only after all of them have been captured and rethrown.
    mostCounted: 1000,
    fallbackSpan: spanOfFailedRequest,
    startSpan: (name, spanOptions) => startOwnSpan(name, spanOptions, (span) => own?.exportSpan(span)),
    onRecorded() {
      if (page.hidden) sendNow();
    },
  };
  const client = createClient(host, options, stats);
  return { ...client, sendNow };
}

function spanOfFailedRequest(): Span | undefined {
  const { time = 0, span } = page.request ?? {};
  return Date.now() - time < FOLLOWS_MS ? nonRecordingSpan(span) : undefined;
}

/** The client of the last `init`, or else one that uses the page's providers. On a server it is one that does nothing. */
export function pageClient(): Client {
  if (!isBrowser()) return SILENT_CLIENT;
  if (registry.client) return registry.client;
  page.fallback ??= createPageClient({}, new DeliveryStats());
  // A library's calls then follow the page's rules too.
  registry.fallback = page.fallback;
  return page.fallback;
}

/** While a server renders a page, its own SDK reports, if it has one. */
const SILENT_CLIENT: Client = {
  reporter: { record: () => randomHex(16), release() {}, closed() {}, held: () => 0, global: { breadcrumbs: [] } },
  flush: () => Promise.resolve(true),
  diagnostics: () => new DeliveryStats().snapshot(),
  warn() {},
};
