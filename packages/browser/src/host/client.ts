import { safely } from '@tracefault/core/internal';
import type { ReportingOptions } from '@tracefault/otel';
import {
  type Client,
  DeliveryStats,
  type Host,
  type Occurrence,
  type Reporter,
  createClient,
  createProviderExporter,
  nonRecordingSpan,
  randomHex,
  registry,
} from '@tracefault/otel/internal';
import type { PageExporter } from '../export/exporter.ts';
import type { FailedRequest } from '../page/failed-request.ts';
import { isBrowser, page, thisCopy } from '../page/page.ts';
import { type PageClient, leadSdk, ownSdk } from '../page/sdks.ts';
import { createPageCarrier } from './carrier.ts';
import { foldChunkFailure } from './chunks.ts';
import { requestBehind } from './failed-requests.ts';
import { completeFromFramework } from './from-framework.ts';
import { noiseOf } from './noise.ts';
import { notesOf } from './notes.ts';
import { moveToTrace, startOwnSpan } from './own-span.ts';
import { PAGE_RULES } from './report-rules.ts';
import { createStandIn } from './stand-in.ts';

/** A client that sends through `own`, or else through the page's providers. `rules` replace those of this page. */
export function createPageClient(
  options: ReportingOptions,
  stats: DeliveryStats,
  rules: Partial<Host>,
  own?: PageExporter,
): PageClient {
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
    // The client is looked up at the span's end, as `init` may have come between.
    startSpan: (name, given) => startOwnSpan(name, given, (close) => (pageClient() as PageClient).exportSpan(close)),
    onRecorded(occurrence) {
      foldChunkFailure(occurrence);
      const request = occurrence.prepared && joinRequest(occurrence);
      if (request?.unsent) exportSpan(request.unsent);
      if (request) Object.assign(request, { unsent: undefined, isJoined: true });
      if (page.hidden) sendNow();
    },
    ...rules,
  };
  const client = createClient(host, options, stats);
  const record: Reporter['record'] = (error, sighting, stamp) =>
    client.reporter.record(...(safely(() => completeFromFramework(error, sighting)) ?? [error, sighting]), stamp);
  const leaveOut = (reason: string): void => stats.leaveOut(reason);
  return { ...client, reporter: { ...client.reporter, record }, sendNow, exportSpan, leaveOut };
}

/** Puts an error on the trace of the request that it follows from, unless it has a trace that others know of. */
function joinRequest(occurrence: Occurrence): FailedRequest | undefined {
  const request = requestBehind(occurrence);
  if (!request?.span) return request;
  if (occurrence.span) return moveToTrace(occurrence.span, request) ? request : undefined;
  occurrence.span = nonRecordingSpan(request.span);
  return request;
}

/** The client of this copy's `init`, or of another's, or else a stand-in. On a server it is one that does nothing. */
export function pageClient(): Client {
  if (!isBrowser()) return SILENT_CLIENT;
  const running = ownSdk() ?? leadSdk();
  if (running) return running.client;
  page.fallback ??= createStandIn(createPageClient({}, new DeliveryStats(), { notes: () => notesOf(thisCopy) }));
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
