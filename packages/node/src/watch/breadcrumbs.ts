import { trace } from '@opentelemetry/api';
import type { Breadcrumb } from '@tracefault/core';
import { breadcrumb } from '@tracefault/otel';
import { type Occurrence, type Scope, registry } from '@tracefault/otel/internal';
import { storage } from '../context/scopes.ts';

/** The trace of each breadcrumb that was left outside every scope. */
const traces = new WeakMap<Breadcrumb, string>();

/** Where a step happens. */
export interface Place {
  scope: Scope | undefined;
  traceId: string | undefined;
}

/** Where the running code is. */
export function here(): Place {
  const scope = storage().getStore();
  return { scope, traceId: scope ? undefined : trace.getActiveSpan()?.spanContext().traceId };
}

/** Leaves a breadcrumb that the app did not ask for. */
export function leaveBreadcrumb({ scope, traceId }: Place, message: string, data: object): void {
  storage().run(scope as Scope, breadcrumb, message, data);
  if (traceId) traces.set(registry.global.breadcrumbs.at(-1)!, traceId);
}

/** A job that only has a span shares the global scope with all others, whose steps must not show in its errors. */
export function isOfSameTrace(crumb: Breadcrumb, { span }: Occurrence): boolean {
  const traceId = traces.get(crumb);
  return !traceId || traceId === span?.spanContext().traceId;
}
