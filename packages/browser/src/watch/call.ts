import type { Span, SpanKind } from '@opentelemetry/api';
import { cleanUrl, redactMessage } from '@tracefault/core/internal';
import { activeSpan, failSpan } from '@tracefault/otel/internal';
import { noteFailure, spanIn } from '../host/failed-requests.ts';
import { noteStep } from '../host/notes.ts';
import { keepTrace, startOwnSpan } from '../host/own-span.ts';
import { resolveUrl } from '../page/addresses.ts';
import { page } from '../page/page.ts';

/** The header that names a request's trace. */
export const HEADER = 'traceparent';

/** Exports, ours or those of the page's OpenTelemetry SDK. */
const TELEMETRY = /\/v1\/(traces|logs)$/;

const CLIENT: SpanKind.CLIENT = 2;

/** How a request has ended. */
export interface Ending {
  /** 0 without an answer. */
  status: number;
  /** What the app gets: a response, an XHR or an error. */
  outcome: unknown;
  /** The `traceparent` that it was sent with, and the `Server-Timing` of its answer. */
  sent?: string | null;
  timing?: string | null;
  /** Whether the page has called it off. */
  isAborted?: boolean;
}

/** One request of the page's. */
export interface Call {
  /** The header's value, if this request is to get one. */
  trace(): string | undefined;
  end(ending: Ending): void;
}

/** Follows a request that a script is about to send, unless it is an export. */
export function startCall(api: string, givenMethod: string, address: string | URL, script?: string): Call | undefined {
  const url = resolveUrl(address);
  if (TELEMETRY.test(url.pathname)) return undefined;
  const method = givenMethod.toUpperCase();
  const clean = redactMessage(cleanUrl(url.href));
  const start = Date.now();
  let own: Span | undefined;
  let unsent: (() => object) | undefined;

  return {
    trace() {
      if (!isListed(url)) return undefined;
      const attributes = { 'http.request.method': method, 'url.full': clean };
      if (!activeSpan()) own = startOwnSpan(method, { kind: CLIENT, attributes }, (close) => (unsent = close));
      const span = own ?? activeSpan()!;
      keepTrace(span);
      const { traceId, spanId, traceFlags } = span.spanContext();
      return `00-${traceId}-${spanId}-0${traceFlags & 1}`;
    },
    end({ status, outcome, sent, timing, isAborted }) {
      noteStep(script, `${api} ${method} ${clean}`, { status });
      // A server also names the trace of a success in which it has had an error, as a GraphQL server may.
      const named = spanIn(timing?.split(HEADER)[1]);
      if (isAborted || (status && status < 400 && !named)) return;
      const span = spanIn(sent) ?? named;
      // Another library may have put its own header in the place of ours.
      if (own && own.spanContext().spanId === span?.spanId) {
        failSpan(own, String(status || 'TypeError'));
        own.setAttributes({ 'http.response.status_code': status || undefined }).end();
      }
      noteFailure({ start, end: Date.now(), span, outcome, unsent });
    },
  };
}

/** The header needs a preflight on any other origin, also after a redirect, and that fails unless the server expects it. */
function isListed({ href, origin }: URL): boolean {
  const listed = page.sdks!.flatMap(({ options }) => options.propagateTo || []);
  return listed.some(
    (target) =>
      target && (typeof target === 'string' ? resolveUrl(target).origin === origin : href.search(target) >= 0),
  );
}
