import type { Span, SpanContext } from '@opentelemetry/api';
import { snapshot, stateOf } from '@tracefault/core/internal';
import {
  type CaptureOptions as SharedCaptureOptions,
  type Ledger,
  type Occurrence,
  type ReportingOptions,
  SEVERITY_NUMBERS,
  type Sighting,
  causeChain,
  copyReport,
  createHookRunner,
  drop,
  keyOf,
  toAttributes,
} from '@tracefault/otel/internal';
import type { Route } from '../delivery/route.ts';
import { REPORT_BYTES, isBrowser, page } from '../setup/page.ts';
import { randomHex } from '../trace/ids.ts';
import { activeSpan } from '../trace/join.ts';
import { cleanUrl } from '../watch/url.ts';
import { prepare } from './prepare.ts';
import { createStorm } from './storm.ts';

/** Options of `capture`. */
export interface CaptureOptions extends SharedCaptureOptions {
  /** `false` marks an error that the app did not recover from, as in a framework's last handler. */
  handled?: boolean;
}

/** Turns sightings of errors into span events and records. */
export interface Reporter {
  /** Records a sighting and returns its occurrence's id. It never throws. */
  record(error: unknown, sighting: Sighting): string;
  /** Hands everything that is held back or counted to the route, which sends it at once if the page `isLeaving`. */
  release(isLeaving?: boolean): void;
  /** How many occurrences are held back or counted. */
  held(): number;
}

/** An occurrence with the span, or the failed request, whose trace it belongs to. */
type Seen = Occurrence & { trace?: SpanContext; isCounted?: boolean };

/** Long enough for a rethrown error to come back as an unhandled rejection. */
const HOLD_MS = 25;
/** For this long, an error is taken to follow from a failed request, or to be on its way up. */
const FOLLOWS_MS = 1000;

/** The browser's reporter. A page has one user and no scopes, so it is much smaller than a server's. */
export function createReporter(options: ReportingOptions, ledger: Ledger, route: Route): Reporter {
  const { signal, rateLimit = { perSecond: 10 }, onReport } = options;
  const runHook = createHookRunner(ledger);
  const seen = new WeakMap<object, Seen>();
  const held = new Set<Seen>();
  const storm = createStorm(rateLimit ? rateLimit.perSecond : 1e9, (sample: Seen, count) =>
    send({ ...sample, id: randomHex(16) }, count),
  );

  function send(occurrence: Seen, count = 1): void {
    const { id, time, severity = 'error', trace, events, prepared } = occurrence;
    if (!prepared) return;
    const attributes = toAttributes(occurrence, true, REPORT_BYTES, count);
    try {
      route.send({ time, severity, attributes, span: trace, onSpan: events.length > 0 });
    } catch {
      // Thrown from a timer, a failure of the page's provider would be reported in turn, without end.
      drop(ledger, 'internal error', count);
    }
    const about = { id, severity, message: prepared.message, count, traceId: trace?.traceId };
    if (onReport && !occurrence.sent) runHook('onReport', () => onReport(copyReport(prepared.report), about));
    occurrence.sent = 1;
  }

  function sendHeld(): void {
    for (const occurrence of held) if (held.delete(occurrence)) send(occurrence);
  }

  function release(isLeaving?: boolean): void {
    sendHeld();
    storm.flush();
    if (isLeaving) route.leave?.();
  }

  function record(error: unknown, sighting: Sighting, id: string): string {
    const { how, context, fingerprint } = sighting;
    const chain = causeChain(error);
    const span =
      sighting.span ??
      activeSpan() ??
      (chain.map((each) => stateOf(each)?.origin).findLast(Boolean) as Span | undefined);
    const time = Date.now();
    const severity = sighting.severity! in SEVERITY_NUMBERS ? sighting.severity! : 'error';
    // The same failure further up: it was captured or left a span, and is now wrapped, rethrown or caught.
    const known = chain
      .map((each) => seen.get(keyOf(each)))
      .find(
        (each, depth) =>
          each &&
          each.how !== 'uncaught' &&
          time - each.time < FOLLOWS_MS &&
          (depth ? keyOf(each.error) === each.error : each.error === error && (each.how !== how || how === 'escaped')),
      );
    const [request, failedAt = 0] = page.failed ?? [];
    const occurrence: Seen = known ?? {
      id,
      time,
      events: [],
      trace: span?.spanContext() ?? (time - failedAt < FOLLOWS_MS ? request : undefined),
      home: { breadcrumbs: page.breadcrumbs, context: { page: cleanUrl(location.href), ...page.context } },
    };
    const gained = !known || known.error !== error;
    const handled = sighting.handled ?? (how === 'captured' && severity !== 'fatal');
    Object.assign(occurrence, { error, how, severity, handled, context: { ...known?.context, ...snapshot(context) } });
    if (fingerprint) occurrence.fingerprint = [fingerprint].flat();
    seen.set(keyOf(error), occurrence);

    if (!known || (known.prepared && !known.isCounted && (gained || (context ?? fingerprint)))) {
      const report = (occurrence.prepared = prepare(occurrence, options, ledger, runHook))?.report;
      if (report && (known || !(occurrence.isCounted = storm.counts(report.fingerprint!, occurrence)))) {
        held.add(occurrence);
        setTimeout(sendHeld, HOLD_MS);
      }
    }

    const { prepared, events, isCounted } = occurrence;
    if (span?.isRecording()) {
      if (prepared && !isCounted && signal !== 'log' && !events.includes(span) && (gained || !events[0])) {
        span.addEvent('exception', toAttributes(occurrence, !route.hasLogs(), REPORT_BYTES));
        events.push(span);
      }
      if (sighting.failSpan ?? (prepared && SEVERITY_NUMBERS[severity] >= SEVERITY_NUMBERS.error)) {
        span.setStatus({ code: 2, message: prepared?.message });
        span.setAttributes({ 'error.type': prepared?.errorType });
      }
    }
    if (page.closing) release(true);
    return occurrence.id;
  }

  return {
    release,
    held: () => held.size + storm.size(),
    record(error, sighting) {
      const id = randomHex(16);
      try {
        if (isBrowser()) return record(error, sighting, id);
      } catch {
        drop(ledger, 'internal error');
      }
      return id;
    },
  };
}
