// Finds the request that an error follows from, and so the trace that the server's error is on.
import type { SpanContext } from '@opentelemetry/api';
import { read, safely } from '@tracefault/core/internal';
import { type Occurrence, causeChain } from '@tracefault/otel/internal';
import type { FailedRequest } from '../page/failed-request.ts';
import { page } from '../page/page.ts';
import { isTimeout } from './noise.ts';

const MOST_FAILURES = 50;
/** For this long an error is taken to follow from a failed request, and from a failed rendering of the page itself. */
const [FOLLOWS_MS, FOLLOWS_RENDERING_MS] = [1000, 10_000];
/** How far the page's two clocks may differ. */
const CLOCKS_MS = 20;

/** The span in a `traceparent` header, or in the metric of that name in `Server-Timing`. */
export function spanIn(header: string | null | undefined): SpanContext | undefined {
  const [, traceId, spanId, flags] = /\b\w\w-(\w{32})-(\w{16})-(\w\w)/.exec(header!) ?? [];
  return traceId ? { traceId, spanId: spanId!, traceFlags: parseInt(flags!, 16) & 1 } : undefined;
}

/** Notes a request that has failed. */
export function noteFailure(request: FailedRequest): void {
  page.failures = [...(page.failures ?? []), request].slice(-MOST_FAILURES);
}

/** The page itself, and the requests from before the SDK had come, are known only from their timings. */
function failedEarlier(): FailedRequest[] {
  const origin = Date.now() - performance.now();
  return (performance.getEntries() as PerformanceResourceTiming[]).flatMap((entry) => {
    const span = spanIn(entry.serverTiming?.find(({ name }) => name === 'traceparent')?.description);
    const isCall = /fetch|xmlhttp/.test(entry.initiatorType);
    const isPage = entry.entryType === 'navigation';
    const start = origin + entry.startTime;
    const hasFailed = isCall ? span || entry.responseStatus === 0 || entry.responseStatus >= 400 : isPage && span;
    if (!hasFailed || start >= page.watchedSince!) return [];
    return {
      start,
      end: origin + (entry.responseStart || entry.responseEnd),
      span,
      followsMs: isPage ? FOLLOWS_RENDERING_MS : undefined,
    };
  });
}

/** The request whose failure an error follows from. Where that could be one of several, it is none. */
export function requestBehind({ error, time }: Occurrence): FailedRequest | undefined {
  const all = [...(safely(failedEarlier) ?? []), ...(page.failures ?? [])];
  const held = causeChain(error).flatMap((each) => [each, read(each, 'response'), read(each, 'request')]);
  const named = all.find(({ outcome }) => outcome && held.includes(outcome));
  if (named) return named;

  // What goes wrong after a click follows from the click.
  const clickedAt = page.clickedAt! <= time ? page.clickedAt! : 0;
  const before = all.filter(({ end }) => end > clickedAt && end < time + CLOCKS_MS).sort((a, b) => a.end - b.end);
  const last = before.pop();
  // The app's own timeout is about a request that has had no answer.
  if (!last || time - last.end > (isTimeout(error) ? CLOCKS_MS : (last.followsMs ?? FOLLOWS_MS))) return undefined;
  // The app may have waited for both, unless the other has had its error before this one began.
  const isRival = ({ end, isJoined }: FailedRequest): boolean => end > last.start - (isJoined ? 0 : FOLLOWS_MS);
  return before.some(isRival) ? undefined : last;
}
