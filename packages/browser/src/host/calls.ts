// The calls of `@tracefault/otel`, with a page's client before `init`, and without effect on a server.
import type { Span, SpanOptions } from '@opentelemetry/api';
import type { CaptureOptions, Diagnostics, Settled } from '@tracefault/otel';
import { type SpanArguments, addBreadcrumb, addContext, captureWith, runInSpan } from '@tracefault/otel/internal';
import { copyToNoteIn, isBrowser } from '../page/page.ts';
import { ownSdk } from '../page/sdks.ts';
import { pageClient } from './client.ts';

/**
 * Reports any thrown value and returns the occurrence's id. It never throws, and never changes the value.
 *
 * @example
 * ```ts
 * const id = capture(error, { context: { orderId }, severity: 'warn' });
 * ```
 */
export function capture(error: unknown, options?: CaptureOptions): string {
  return captureWith(pageClient(), error, options);
}

/**
 * Runs a function, sync or async, in an active span, and ends the span. A throw, or a failed `Result` that holds an
 * `Error`, is recorded, fails the span and passes through unchanged. The span is active until the first `await`.
 *
 * @example
 * ```ts
 * await withSpan('check out', () => fetch('/orders', { method: 'POST' }));
 * ```
 */
export function withSpan<T>(name: string, fn: (span: Span) => T): Settled<T>;
/** Runs a function in an active span that has OpenTelemetry's options, such as `kind` and `attributes`. */
export function withSpan<T>(name: string, options: SpanOptions | undefined, fn: (span: Span) => T): Settled<T>;
export function withSpan<T>(name: string, ...rest: SpanArguments<T>): Settled<T> {
  return runInSpan(pageClient, name, rest);
}

/** Notes a step, which later errors show. The latest 50 are kept. */
export function breadcrumb(message: string, data?: object): void {
  if (isBrowser()) addBreadcrumb(ownSdk()?.notes ?? copyToNoteIn(), message, data);
}

/** Adds context to every later error; a key set to `undefined` is removed. */
export function setContext(context: object): void {
  if (isBrowser()) addContext(ownSdk()?.notes ?? copyToNoteIn(), context);
}

/** Sends what is pending, and resolves to whether all of it was delivered in time (5 s by default). It never rejects. */
export function flush(timeoutMs?: number): Promise<boolean> {
  return pageClient().flush(timeoutMs);
}

/** What was sent, what is waiting, what was dropped and why, and the last failure to export. */
export function diagnostics(): Diagnostics {
  return pageClient().diagnostics();
}
