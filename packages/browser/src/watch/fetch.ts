import { className, forgetOldest, read, safely } from '@tracefault/core/internal';
import { page } from '../page/page.ts';
import { patch } from '../page/patch.ts';
import { HEADER, startCall } from './call.ts';

/** How many reasons of aborts are remembered. */
const MOST_ABORTS = 20;

/** Leaves a breadcrumb for each `fetch`, and puts `traceparent` on those that are to get it. */
export function watchFetch(): void {
  patch(globalThis, 'fetch', (args: [input: Request, init?: RequestInit]) => {
    const [input, init] = args;
    const call = startCall('fetch', init?.method ?? input.method ?? 'GET', input.url ?? input);
    if (!call) return undefined;

    // Options replace all of a request's headers, if they have any.
    const place = input instanceof Request && init?.headers === undefined ? 0 : 1;
    const sentHeader = (): string | null => new Headers(args[place]?.headers).get(HEADER);
    const header = canCopy(args[place]) && !sentHeader() && call.trace();
    if (header) args[place] = withHeader(args[place], header) as Request;

    // The header is read last, because OpenTelemetry's instrumentation may have replaced it.
    const answered = (response: Response): Response => {
      safely(() => call.end(response.status, sentHeader()));
      return response;
    };
    const failed = (error: unknown): never => {
      const isAborted = read(init?.signal ?? input.signal, 'aborted') && read(error, 'name') !== 'TimeoutError';
      if (isAborted) forgetOldest((page.aborts ??= new Set()).add(error), MOST_ABORTS);
      safely(() => call.end(0, isAborted ? null : sentHeader()));
      throw error;
    };
    // The caller gets the derived promise, so that a rejection which nobody handles is still an unhandled one.
    return (result: Promise<Response>) => result.then(answered, failed);
  });
}

/** An instance of the app's own class may have private fields, and an iterator of headers can be read only once. */
function canCopy(options: unknown): boolean {
  return /^(Object|Request|undefined|null)$/.test(className(options)) && !read(read(options, 'headers'), 'next');
}

/** A copy of a request or of options with the header, each part in the shape that it had: a wrapper may come next. */
function withHeader(options: RequestInit | undefined, value: string): object {
  if (options instanceof Request) {
    const copy = Object.assign(new Request(options), options);
    copy.headers.set(HEADER, value);
    return copy;
  }
  const prototype: unknown = Object.getPrototypeOf(options ?? {});
  return { __proto__: prototype, ...options, headers: headersWith(options?.headers, value) };
}

function headersWith(headers: HeadersInit | undefined, value: string): HeadersInit {
  if (Array.isArray(headers)) return [...headers, [HEADER, value]];
  if (!read(headers, Symbol.iterator)) return { ...headers, [HEADER]: value };
  const copy = new (headers!.constructor as typeof Headers)(headers);
  copy.set(HEADER, value);
  return copy;
}
