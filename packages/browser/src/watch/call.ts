import type { Span, SpanKind } from '@opentelemetry/api';
import { cleanUrl, redactText } from '@tracefault/core/internal';
import { activeSpan, failSpan } from '@tracefault/otel/internal';
import { breadcrumb } from '../host/calls.ts';
import { startOwnSpan } from '../host/own-span.ts';
import { page, resolveUrl } from '../page/page.ts';
import { sdkFor } from '../page/sdks.ts';

/** The header that names a request's trace. */
export const HEADER = 'traceparent';

/** Exports, ours or those of the page's OpenTelemetry SDK. */
const TELEMETRY = /\/v1\/(traces|logs)$/;

/** A path that names a file to download. */
const DOWNLOAD = /\b(download|attachment|blob)s?\b|\.(pdf|zip|csv|xlsx|docx|png|jpe?g|mp4)$/i;

const CLIENT: SpanKind.CLIENT = 2;

/** One request of the page's. */
export interface Call {
  /** The header's value, if this request is to get one. */
  trace(wantsBytes?: boolean): string | undefined;
  /** Notes how it ended, and the header that it was sent with, if any. Status 0 means that there was no answer. */
  end(status: number, sentHeader?: string | null): void;
}

/** Follows a request that is about to be sent, unless it is an export. */
export function startCall(api: string, givenMethod: string, address: string | URL): Call | undefined {
  const url = resolveUrl(address);
  if (TELEMETRY.test(url.pathname)) return undefined;
  const method = givenMethod.toUpperCase();
  const clean = redactText(cleanUrl(url.href));
  let own: Span | undefined;
  let unsent: (() => object) | undefined;

  return {
    trace(wantsBytes) {
      const isDownload = method === 'GET' && (wantsBytes || DOWNLOAD.test(url.pathname));
      if (!getsHeader(url, isDownload)) return undefined;
      const attributes = { 'http.request.method': method, 'url.full': clean };
      if (!activeSpan()) own = startOwnSpan(method, { kind: CLIENT, attributes }, (close) => (unsent = close));
      const { traceId, spanId, traceFlags } = (own ?? activeSpan()!).spanContext();
      return `00-${traceId}-${spanId}-0${traceFlags & 1}`;
    },
    end(status, sentHeader) {
      breadcrumb(`${api} ${method} ${clean}`, { status });
      const [, traceId, spanId, flags] = /^..-(\w{32})-(\w{16})-(..)/.exec(sentHeader!) ?? [];
      if (!traceId || (status && status < 400)) return;
      // Another library may have put its own header in the place of ours.
      if (own && own.spanContext().spanId === spanId) {
        failSpan(own, String(status || 'TypeError'));
        own.setAttributes({ 'http.response.status_code': status || undefined }).end();
      }
      page.request = { time: Date.now(), span: { traceId, spanId: spanId!, traceFlags: +flags! & 1 }, unsent };
    },
  };
}

/**
 * On any other origin the header needs a preflight, which fails unless the server expects it. That also holds after a
 * redirect, as a download's to a storage service, and a page cannot tell that failure from the network's.
 */
function getsHeader({ href, origin }: URL, isDownload: boolean): boolean {
  const isOwn = origin === location.origin && href.startsWith('http');
  if (isOwn && !isDownload && sdkFor()!.options.propagateTo !== false) return true;
  const listed = page.sdks!.flatMap(({ options }) => options.propagateTo || []);
  return listed.some(
    (target) =>
      target && (typeof target === 'string' ? resolveUrl(target).origin === origin : href.search(target) >= 0),
  );
}
