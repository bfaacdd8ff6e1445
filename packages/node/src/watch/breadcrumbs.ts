import { trace } from '@opentelemetry/api';
import type { Breadcrumb } from '@tracefault/core';
import { type Notes, type Occurrence, activeNotes, addBreadcrumb } from '@tracefault/otel/internal';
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

/** Jobs that only have a span each can run in one task, and their steps must not show in each other's errors. */
export function isOfSameTrace(crumb: Breadcrumb, { span }: Occurrence): boolean {
  const traceId = traces.get(crumb);
  return !traceId || traceId === span?.spanContext().traceId;
}
