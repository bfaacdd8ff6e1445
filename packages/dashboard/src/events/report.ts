import { summarize, type Json, type JsonObject, type Layer, type Report } from '@tracefault/core';
import { MOST_KEYS, cut, fitReport } from '@tracefault/core/internal';
import type { Scene } from '../grouping/bug.ts';
import { asFirstRead } from '../stacktrace/first-release.ts';
import { parseStacktrace } from '../stacktrace/parse.ts';
import type { ErrorEvent, Span } from './batch.ts';
import { readReportSharingStacks } from './known-stacks.ts';
import type { Exception } from './records.ts';
import { readLabel } from './resource.ts';

/** A report, and how it was come by. */
export interface Recovered extends Pick<ErrorEvent, 'report' | 'whole' | 'reportProblem' | 'stacktrace' | 'scene'> {
  /** The layers that the first release would have rebuilt. */
  firstLayers?: Layer[];
}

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

function rebuild({ attributes, body, structuredBody, resource, span }: Exception): Recovered {
  const stack = stackText(attributes['exception.stacktrace']);
  const known = {
    type: readLabel(attributes['exception.type']) ?? readLabel(attributes['error.type']) ?? 'Error',
    message: text(attributes['exception.message']) || (body ?? ''),
    language: text(resource.attributes['telemetry.sdk.language']),
  };
  const parsed = parseStacktrace(stack, known);
  const { layers, layersOmitted, unparsed, dialect } = parsed;
  const report: Report = { v: 1, layers };
  // The fields of a body are context too, and so are searched and erased by their keys.
  const fields = structuredBody?.startsWith('{') ? (JSON.parse(structuredBody) as JsonObject) : {};
  const context = contextEntries({ ...fields, ...attributes });
  if (context.length > 0) report.context = Object.fromEntries(context.slice(0, MOST_KEYS));
  if (context.length > MOST_KEYS) report.omitted = { contextKeys: context.length - MOST_KEYS };
  if (layersOmitted) report.omitted = { ...report.omitted, layers: layersOmitted };
  fitReport(report);
  const scene = { language: dialect?.language, ...sceneOf(attributes, span) };
  return { report, whole: false, stacktrace: unparsed, scene, firstLayers: asFirstRead(parsed, stack, known) };
}

/** Rust's `tracing` sends a list of the causes' messages, which is here written as anyhow would. */
function stackText(value: Json | undefined): string {
  if (!Array.isArray(value) || value.length === 0) return text(value);
  const lines = value.map(text);
  if (lines.some((line) => /^\s|:in [`']|^#\d/.test(line))) return lines.join('\n');
  return ['Caused by:', ...lines.map((line, index) => `    ${index}: ${line}`)].join('\n');
}

/** Where a record with these attributes was made. */
export function sceneOf(attributes: JsonObject, span: Span | undefined): Scene {
  const named = (...keys: string[]): string | undefined =>
    [attributes, span?.attributes ?? {}].flatMap((each) => keys.map((key) => readLabel(each[key]))).find(Boolean);
  const file = named('code.file.path', 'code.filepath')?.split(/[\\/]/).pop();
  return { span: readLabel(span?.name), code: named('code.function.name', 'code.function') ?? file };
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
