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
import { type PageClient, THIS_COPY, sdkFor } from '../page/sdks.ts';
import { createPageCarrier } from './carrier.ts';
import { foldChunkFailure } from './chunks.ts';
import { noiseOf } from './noise.ts';
import { startOwnSpan } from './own-span.ts';
import { PAGE_RULES } from './report-rules.ts';
import { createStandIn } from './stand-in.ts';

/** For this long, an error outside every span is taken to follow from a failed request. */
const FOLLOWS_MS = 1000;

/** A client that sends through `own`, or else through the page's providers. */
export function createPageClient(options: ReportingOptions, stats: DeliveryStats, own?: PageExporter): PageClient {
  registry.carrier ??= createPageCarrier();
  const sendNow = (): void => {
    client.reporter.release();
    void own?.sendNow();
  };
  const exportSpan = (close: () => object): void => {
    const span = close();
    own?.exportSpan(span);
  };
  const host: Host = {
    ...PAGE_RULES,
    exporter: own ?? createProviderExporter(options.signal !== 'span', stats),
    // A page hears of a task's unhandled rejections only after all of them have been captured and rethrown.
    mostCounted: 1000,
    noiseOf,
    fallbackSpan: spanOfFailedRequest,
    // The client is looked up at the span's end, as `init` may have come between.
    startSpan: (name, given) => startOwnSpan(name, given, (close) => (pageClient() as PageClient).exportSpan(close)),
    onRecorded(occurrence, span) {
      foldChunkFailure(occurrence);
      const { request } = page;
      if (occurrence.prepared && request?.unsent && span?.spanContext() === request.span) {
        exportSpan(request.unsent);
        request.unsent = undefined;
      }
      if (page.hidden) sendNow();
    },
  };
  const client = createClient(host, options, stats);
  return { ...client, sendNow, exportSpan, leaveOut: (reason) => stats.leaveOut(reason) };
}

function spanOfFailedRequest(): Span | undefined {
  const { time = 0, span } = page.request ?? {};
  return Date.now() - time < FOLLOWS_MS ? nonRecordingSpan(span) : undefined;
}

/** The client of this copy's `init`, or of another's, or else a stand-in. On a server it is one that does nothing. */
export function pageClient(): Client {
  if (!isBrowser()) return SILENT_CLIENT;
  const running = sdkFor((sdk) => sdk.copy === THIS_COPY);
  if (running) return running.client;
  page.fallback ??= createStandIn(createPageClient({}, new DeliveryStats()));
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
