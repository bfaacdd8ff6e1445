import { trace } from '@opentelemetry/api';
import type { Breadcrumb, JsonObject } from '@tracefault/core';
import { cleanText, createCleaner, settings } from '@tracefault/core/internal';
import { MOST_BREADCRUMBS, type Notes, type Occurrence, activeNotes, addBreadcrumb } from '@tracefault/otel/internal';
import { storage } from '../context/scopes.ts';

/** The trace of each breadcrumb that was left outside every scope. */
const traces = new WeakMap<Breadcrumb, string>();

/** Where the breadcrumb of a step goes, also if the step ends later. */
export interface Trail {
  notes: Notes;
  traceId: string | undefined;
}

/** The trail of the running code. */
export function activeTrail(): Trail {
  const traceId = storage().getStore() ? undefined : trace.getActiveSpan()?.spanContext().traceId;
  return { notes: activeNotes('add'), traceId };
}

/** Leaves a breadcrumb that the app did not ask for. */
export function leaveBreadcrumb({ notes, traceId }: Trail, message: string, data: object): void {
  addBreadcrumb(notes, message, data);
  if (traceId) traces.set(notes.breadcrumbs.at(-1)!, traceId);
}

/** Most calls repeat a few statements, so each is redacted once. */
let labels = { clean: new Map<string, string>(), rules: settings.redact };
const MOST_LABELS = 500;

function cleanLabel(label: string): string {
  if (labels.rules !== settings.redact || labels.clean.size > MOST_LABELS)
    labels = { clean: new Map(), rules: settings.redact };
  if (!labels.clean.has(label)) labels.clean.set(label, cleanText(label, createCleaner(), 1024));
  return labels.clean.get(label)!;
}

/** Leaves the breadcrumb of a call. Those of a loop become one, so that they do not push all others out. */
export function leaveStepBreadcrumb({ notes, traceId }: Trail, label: string, ms: number, error?: string): void {
  const { breadcrumbs } = notes;
  const message = cleanLabel(label);
  const last = breadcrumbs.at(-1);
  const earlier = last?.message === message && !error && traces.get(last) === traceId ? last.data : undefined;
  const isRepeat = typeof earlier?.durationMs === 'number' && !earlier.error;
  const durationMs = Math.round(10 * (ms + (isRepeat ? (earlier.durationMs as number) : 0))) / 10;
  const data: JsonObject = { durationMs };
  if (isRepeat) data.calls = Number(earlier.calls ?? 1) + 1;
  if (error) data.error = cleanLabel(error);

  const crumb = { time: Date.now(), message, data };
  if (isRepeat) breadcrumbs.pop();
  if (breadcrumbs.push(crumb) > MOST_BREADCRUMBS) breadcrumbs.shift();
  if (traceId) traces.set(crumb, traceId);
}

/** Jobs that only have a span each can run in one task, and their steps must not show in each other's errors. */
export function isOfSameTrace(crumb: Breadcrumb, { span }: Occurrence): boolean {
  const traceId = traces.get(crumb);
  return !traceId || traceId === span?.spanContext().traceId;
}
