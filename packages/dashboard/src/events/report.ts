import { summarize, type Json, type JsonObject, type Report } from '@tracefault/core';
import { MOST_KEYS, cut, fitReport } from '@tracefault/core/internal';
import { parseStacktrace } from '../stacktrace/parse.ts';
import type { ErrorEvent } from './batch.ts';
import { readReportSharingStacks } from './known-stacks.ts';
import type { Exception } from './records.ts';
import { readLabel } from './resource.ts';

/** A report, and how it was come by. */
export type Recovered = Pick<ErrorEvent, 'report' | 'whole' | 'reportProblem' | 'stacktrace'>;

const CONTEXT_PREFIX = 'tracefault.context.';
const RESERVED = /^(?:exception\.|tracefault\.|error\.type$)/;

/** Takes the sender's own report, or else rebuilds one from the standard attributes. */
export function recoverReport(exception: Exception): Recovered {
  const sent = exception.attributes['tracefault.report'];
  if (sent === undefined) return rebuild(exception);
  try {
    return { report: readReportSharingStacks(sent), whole: true };
  } catch (error) {
    return { ...rebuild(exception), reportProblem: cut(summarize(error)) };
  }
}

function rebuild({ attributes, body, resource }: Exception): Recovered {
  const { layers, layersOmitted, unparsed } = parseStacktrace(text(attributes['exception.stacktrace']), {
    type: readLabel(attributes['exception.type']) ?? readLabel(attributes['error.type']) ?? 'Error',
    message: text(attributes['exception.message']) || (body ?? ''),
    language: text(resource.attributes['telemetry.sdk.language']),
  });
  const report: Report = { v: 1, layers };
  const context = contextEntries(attributes);
  if (context.length > 0) report.context = Object.fromEntries(context.slice(0, MOST_KEYS));
  if (context.length > MOST_KEYS) report.omitted = { contextKeys: context.length - MOST_KEYS };
  if (layersOmitted) report.omitted = { ...report.omitted, layers: layersOmitted };
  fitReport(report);
  return { report, whole: false, stacktrace: unparsed };
}

/** Our SDK's context comes under a prefix, and another SDK's as the record's other attributes. */
function contextEntries(attributes: JsonObject): [string, Json][] {
  return Object.entries(attributes)
    .filter(([key]) => key.startsWith(CONTEXT_PREFIX) || !RESERVED.test(key))
    .map(([key, value]) => [
      cut(key.startsWith(CONTEXT_PREFIX) ? key.slice(CONTEXT_PREFIX.length) : key),
      boundValue(value),
    ]);
}

/** A list or map that is too long becomes its text, cut. */
function boundValue(value: Json): Json {
  const whole = typeof value === 'string' ? value : JSON.stringify(value);
  const kept = cut(whole);
  return kept === whole ? value : kept;
}

function text(value: Json | undefined): string {
  return typeof value === 'string' ? value : '';
}
