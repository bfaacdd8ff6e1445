import { type Attributes, type Span, SpanKind, SpanStatusCode, context, propagation, trace } from '@opentelemetry/api';
import { read, readText, redactMessage } from '@tracefault/core/internal';
import { portOf } from '../config/auto.ts';
import { SUPPRESSED } from '../operations/step.ts';
import { methodAttributes, methodInName } from '../request/method.ts';
import { ownTracer } from '../request/server-span.ts';
import { type Trail, activeTrail, leaveBreadcrumb } from '../operations/breadcrumbs.ts';

/** A call to another server that has not been answered. */
export interface Call {
  /** The method and the cleaned URL. */
  label: string;
  trail: Trail;
  span?: Span;
}

/** Notes a call, with a span if it is `traced`. Its URL goes without the query, the login and the tokens in its path. */
export function startCall(method: string, url: URL, isTraced: boolean): Call | undefined {
  if (context.active().getValue(SUPPRESSED)) return undefined;
  const clean = redactMessage(url.origin + url.pathname.replace(/;[^/]*/g, ''));
  const call: Call = { label: `${method} ${clean}`, trail: activeTrail() };
  if (!isTraced) return call;

  const attributes: Attributes = {
    ...methodAttributes(method),
    'url.full': clean,
    'server.address': url.hostname,
    'server.port': portOf(url),
  };
  call.span = ownTracer().startSpan(methodInName(method), { kind: SpanKind.CLIENT, attributes });
  return call;
}

/** The headers that carry a call's trace on. */
export function traceHeaders({ span }: Call, withBaggage: boolean): [name: string, value: string][] {
  const headers: Record<string, string> = {};
  const active = withBaggage ? context.active() : propagation.deleteBaggage(context.active());
  if (span) propagation.inject(trace.setSpan(active, span), headers);
  return Object.entries(headers);
}

/** Ends a call at the start of its answer. */
export function answerCall({ label, trail, span }: Call, status: number): void {
  leaveBreadcrumb(trail, label, { status });
  span?.setAttribute('http.response.status_code', status);
  if (status >= 400) span?.setStatus({ code: SpanStatusCode.ERROR }).setAttribute('error.type', String(status));
  span?.end();
}

/** Ends a call that has no answer. The error is the app's to handle, and so is not reported. */
export function failCall({ label, trail, span }: Call, error: unknown): void {
  // `node:http` puts an abort's reason inside an error of its own, where `fetch` gives the reason itself.
  const reason = read(error, 'cause');
  const failure = readText(reason, 'name') === 'TimeoutError' ? reason : error;
  const name = readText(failure, 'name');
  const type = readText(failure, 'code') ?? name ?? 'closed';
  leaveBreadcrumb(trail, label, { error: type });
  if (name !== 'AbortError') span?.setStatus({ code: SpanStatusCode.ERROR }).setAttribute('error.type', type);
  span?.end();
}
