import type { Span, SpanOptions } from '@opentelemetry/api';
import { isError, read } from '@tracefault/core/internal';
import type { Client } from '../client/client.ts';
import { client } from '../client/default-client.ts';
import { activeSpan, carrier, scopes } from '../occurrence/active.ts';
import type { Scope } from '../occurrence/scope.ts';
import { findTracer, nonRecordingSpan } from '../runtime/opentelemetry.ts';
import { type Settled, settle } from '../runtime/settle.ts';

/**
 * Runs a function, sync or async, in an active span, and ends the span. A throw, or a failed `Result` that holds an
 * `Error`, is recorded, fails the span and passes through unchanged.
 *
 * @example
 * ```ts
 * const order = await withSpan('load order', () => orders.get(id));
 * ```
 */
export function withSpan<T>(name: string, fn: (span: Span) => T): Settled<T>;
/** Runs a function in an active span that has OpenTelemetry's options, such as `kind` and `attributes`. */
export function withSpan<T>(name: string, options: SpanOptions | undefined, fn: (span: Span) => T): Settled<T>;
export function withSpan<T>(name: string, ...rest: SpanArguments<T>): Settled<T> {
  return runInSpan(client, name, rest);
}

/** What follows the name in a call of `withSpan`. */
export type SpanArguments<T> = [optionsOrFn: SpanOptions | undefined | ((span: Span) => T), fn?: (span: Span) => T];

/** `withSpan`, through the client that `current` gives. It is asked again at the end, as `init` may have come between. */
export function runInSpan<T>(current: () => Client, name: string, [second, third]: SpanArguments<T>): Settled<T> {
  const [given, fn] = typeof second === 'function' ? [undefined, second] : [second, third];
  if (typeof fn !== 'function') throw new TypeError('withSpan: the last argument must be the function to run');
  const options = given ?? {};
  const { startSpan } = current();
  const parent = carrier().getStore();
  const task = parent ? undefined : carrier().taskNotes?.('read');
  // Spans of one request or job share its breadcrumbs.
  const breadcrumbs = parent?.breadcrumbs ?? [...(task ?? scopes.global).breadcrumbs];

  const run = (span: Span): Settled<T> => {
    const scope: Scope = { parent, span, open: true, context: task?.context, breadcrumbs };
    const end = (threw: boolean, outcome: unknown): void => {
      const { reporter } = current();
      const error = threw ? outcome : errorOfResult(outcome);
      if (threw || error) reporter.record(error, { how: 'escaped', handled: !threw, failSpan: true, scope, span });
      scope.open = false;
      span.end();
      reporter.closed();
    };
    return carrier().run(scope, () => settle(() => fn(span), end));
  };

  const tracer = findTracer();
  if (tracer) return tracer.startActiveSpan(name, options, run);
  return run(startSpan?.(name, options) ?? nonRecordingSpan(activeSpan()?.spanContext()));
}

/** The `Error` that a failed `Result` holds. */
function errorOfResult(outcome: unknown): Error | undefined {
  const error = read(outcome, 'ok') === false && read(outcome, 'error');
  return error && isError(error) ? error : undefined;
}
