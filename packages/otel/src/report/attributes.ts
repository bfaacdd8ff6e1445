import type { Span } from '@opentelemetry/api';
import type { JsonObject, Report } from '@tracefault/core';
import { chainFrom, fitReport, originInView, stackText } from '@tracefault/core/internal';
import type { Attributes, ErrorRecord } from '../export/record.ts';
import type { Occurrence } from '../occurrence/occurrence.ts';
import { SAMPLED } from '../runtime/opentelemetry.ts';
import { type FinishingRules, finish } from './finish.ts';
import type { ReportRules } from './prepare.ts';

const CONTEXT_KEYS = 64;

/** Whether the sampler has chosen a span. One can record without that. */
export function isSampled(span: Pick<Span, 'spanContext'>): boolean {
  return !!(span.spanContext().traceFlags & SAMPLED);
}

/** All that an occurrence's record has beside its attributes. */
export function envelopeOf(
  occurrence: Occurrence,
  isExported: (span: Span) => boolean = isSampled,
): Omit<ErrorRecord, 'attributes'> {
  const { time, severity, span, events, how } = occurrence;
  const ids = span?.spanContext();
  const isTraced = ids && /[^0]/.test(ids.traceId);
  // A span that is still open when nothing catches its error may never end.
  const willBeExported = (each: Span): boolean => isExported(each) && (how !== 'uncaught' || !each.isRecording());
  return {
    time,
    severity,
    span: isTraced ? { traceId: ids.traceId, spanId: ids.spanId, traceFlags: ids.traceFlags } : undefined,
    onSpan: events.some(willBeExported),
  };
}

/** The attributes of a span event, or of a record that stands for `count` occurrences. With `withReport`, they hold the whole report. */
export function toAttributes(
  occurrence: Pick<Occurrence, 'id' | 'handled' | 'context' | 'prepared'>,
  rules: FinishingRules & Pick<ReportRules, 'maxBytes'>,
  withReport: boolean,
  count = 1,
): Attributes {
  const { maxBytes } = rules;
  const prepared = finish(occurrence.prepared!, rules);
  const { report, type, message, errorType, kind } = prepared;
  const attributes: Attributes = {
    'exception.type': type,
    'exception.message': message,
    'exception.stacktrace': (prepared.stack ??= stackText(originInView(report), maxBytes / 4)),
    'error.type': errorType,
    'tracefault.id': occurrence.id,
    'tracefault.fingerprint': report.fingerprint!,
    'tracefault.kind': kind,
    'tracefault.handled': !!occurrence.handled,
  };
  if (count !== 1) attributes['tracefault.count'] = count;
  if (withReport) attributes['tracefault.report'] = fitReport(report, maxBytes);

  // Written last, so that a limit on the number of attributes costs these first.
  let keys = CONTEXT_KEYS;
  let room = maxBytes / 4;
  for (const [key, value] of Object.entries(mergedContext(report, occurrence.context))) {
    if (keys === 0) break;
    if (typeof value === 'object' || String(value).length > room) continue;
    keys--;
    room -= String(value).length;
    attributes[`tracefault.context.${key}`] = value;
  }
  return attributes;
}

/** Global and `withContext` first, then the faults' own from the root cause outward, then `capture`'s. */
function mergedContext(report: Report, captured: object = {}): JsonObject {
  let merged = report.context ?? {};
  for (const index of chainFrom(report, 0).reverse()) {
    const { role, context } = report.layers[index]!;
    if (context && (!role || role === 'wrap')) merged = { ...merged, ...context };
  }
  const fromCapture = Object.entries(report.context ?? {}).filter(([key]) => Object.hasOwn(captured, key));
  return { ...merged, ...Object.fromEntries(fromCapture) };
}
