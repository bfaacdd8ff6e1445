import { cleanUrl, safely } from '@tracefault/core/internal';
import { activeSpan, randomHex } from '@tracefault/otel/internal';
import { breadcrumb } from '../host/calls.ts';
import { page } from '../page/page.ts';
import { patch } from '../page/patch.ts';

const HEADER = 'traceparent';

/** Exports, ours or those of the page's OpenTelemetry SDK. */
const TELEMETRY = /\/v1\/(traces|logs)$/;

interface Call {
  method: string;
  url: URL;
  parent?: string | null;
}

function resolve(url: string | URL): URL {
  return new URL(url, globalThis.document?.baseURI ?? location.href);
}

function newParent(): string {
  const { traceId = randomHex(16), spanId = randomHex(8), traceFlags = 1 } = activeSpan()?.spanContext() ?? {};
  return `00-${traceId}-${spanId}-0${traceFlags & 1}`;
}

/** Notes how a request ended. Status 0 means that there was no answer. */
function ended(api: string, { method, url, parent }: Call, status: number): void {
  if (TELEMETRY.test(url.pathname)) return;
  breadcrumb(`${api} ${method.toUpperCase()} ${cleanUrl(url.href)}`, { status });
  const [, traceId, spanId, flags] = /^..-(\w{32})-(\w{16})-(..)/.exec(parent!) ?? [];
  if (traceId && (status >= 400 || !status)) {
    page.request = { time: Date.now(), span: { traceId, spanId: spanId!, traceFlags: +flags! & 1 } };
  }
}

/** Leaves breadcrumbs for `fetch` and XHR, and puts `traceparent` on same-origin and listed requests. */
export function watchRequests(propagateTo: readonly (string | RegExp)[] = []): void {
  // On any other origin the header needs a preflight, which fails unless the server expects it.
  const isListed = ({ href, origin, pathname }: URL): boolean =>
    !TELEMETRY.test(pathname) &&
    [origin === location.origin && /^http/, ...propagateTo].some(
      (target) => target && (typeof target === 'string' ? resolve(target).origin === origin : href.search(target) >= 0),
    );

  patch(globalThis, 'fetch', (args: [RequestInfo | URL, RequestInit?]) => {
    const [input, init] = args;
    const url = resolve((input as Request).url ?? input);
    let sent = init ?? (input as RequestInit);
    if (isListed(url) && typeof (init ?? {}) === 'object') {
      // Copies, in the shape that the caller used, since another library's patch may come next.
      if (input instanceof Request || init instanceof Request) {
        sent = new Request(input, init);
        args.splice(0, 2, sent);
      } else {
        sent = { __proto__: init, ...init, headers: new Headers(init?.headers) } as RequestInit;
        args[1] = sent;
      }
      const headers = sent.headers as Headers;
      if (!headers.has(HEADER)) headers.set(HEADER, newParent());
    }
    // The header is read last, because OpenTelemetry's instrumentation may have replaced it.
    const end = (status: number): void =>
      void safely(() =>
        ended('fetch', { method: sent.method ?? 'GET', url, parent: new Headers(sent.headers).get(HEADER) }, status),
      );
    // The caller gets the derived promise, so that a rejection which nobody handles is still an unhandled one.
    return (result: Promise<Response>) =>
      result.then(
        (response) => {
          end(response?.status);
          return response;
        },
        (error: unknown) => {
          end(0);
          throw error;
        },
      );
  });

  const calls = new WeakMap<XMLHttpRequest, Call>();
  const xhr = globalThis.XMLHttpRequest?.prototype;
  patch(xhr, 'open', ([method, url]: [string, string], request: XMLHttpRequest) => {
    if (!calls.has(request)) {
      // This comes before `load` and `error`, where the app's handlers may throw.
      request.addEventListener(
        'readystatechange',
        () => request.readyState === 4 && ended('xhr', calls.get(request)!, request.status),
        true,
      );
    }
    calls.set(request, { method, url: resolve(url) });
  });
  patch(xhr, 'setRequestHeader', ([name, value]: [string, string], request: XMLHttpRequest) => {
    if (name.toLowerCase() === HEADER) calls.get(request)!.parent = value;
  });
  patch(xhr, 'send', (_, request: XMLHttpRequest) => {
    const { url, parent } = calls.get(request)!;
    // OpenTelemetry's instrumentation, known by this mark, is about to add its own, and XHR would join the two.
    if (!parent && isListed(url) && !(request as { send: { __wrapped?: boolean } }).send.__wrapped)
      request.setRequestHeader(HEADER, newParent());
  });
}
