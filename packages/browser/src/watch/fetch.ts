import { className, forgetOldest, read, readFields, safely } from '@tracefault/core/internal';
import { isTimeout } from '../host/noise.ts';
import { page } from '../page/page.ts';
import { patch } from '../page/patch.ts';
import { HEADER, startCall } from './call.ts';

/** How many requests' signals are remembered. */
const MOST_SIGNALS = 20;

/** Leaves a breadcrumb for each `fetch`, and puts `traceparent` on those that are to get it. */
export function watchFetch(): void {
  patch(globalThis, 'fetch', (args: [input: Request, init?: RequestInit], _, script) => {
    const [input, init] = args;
    const call = startCall('fetch', init?.method ?? input.method ?? 'GET', input.url ?? input, script);
    if (!call) return undefined;

    // Options replace all of a request's headers, if they have any.
    const place = input instanceof Request && init?.headers === undefined ? 0 : 1;
    const sentHeader = (): string | null => new Headers(args[place]?.headers).get(HEADER);
    // A service worker passes on navigations and images, whose requests take no header and cannot be copied whole.
    const takesHeader = !/navigate|no-cors/.test(init?.mode ?? input.mode);
    const header = takesHeader && canCopy(args[place]) && !sentHeader() && call.trace();
    if (header) args[place] = withHeader(args[place], header) as Request;

    const signal = init?.signal ?? input.signal;
    // The header is read last, because OpenTelemetry's instrumentation may have replaced it.
    const answered = (response: Response): Response => {
      // The page may yet abort while it reads the body.
      remember(signal);
      safely(() => {
        const timing = response.headers.get('server-timing');
        call.end({ status: response.status, outcome: response, sent: sentHeader(), timing });
      });
      return response;
    };
    const failed = (error: unknown): never => {
      const isAborted = !!read(signal, 'aborted') && !isTimeout(error);
      remember(signal);
      safely(() => call.end({ status: 0, outcome: error, sent: sentHeader(), isAborted }));
      throw error;
    };
    // The caller gets the derived promise, so that a rejection which nobody handles is still an unhandled one.
    return (result: Promise<Response>) => Object.assign(result.then(answered, failed), methodsOf(result));
  });
  patch(globalThis.Response?.prototype, 'json', () => (result: Promise<unknown>) => result.catch(throwOwn));
}

/** Chromium tells a page of no rejection with an error that it has made outside any script, as for a body that is no JSON. */
function throwOwn(error: Error): never {
  throw error instanceof SyntaxError ? Object.assign(new SyntaxError(error.message), { stack: error.stack }) : error;
}

function remember(signal: AbortSignal | undefined): void {
  if (signal) forgetOldest((page.signals ??= new Set()).add(signal), MOST_SIGNALS);
}

/** What an earlier wrapper has put on its promise, such as `abort`. */
function methodsOf(promise: object): object {
  return Object.fromEntries(readFields(promise).filter(([, value]) => typeof value === 'function'));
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
  const copy = { __proto__: prototype, ...options };
  const headers = headersWith(options?.headers, value);
  return options?.headers ? { ...copy, __proto__: prototype, headers } : offerHeaders(copy, headers);
}

/** In `{ headers: defaults, ...options }`, ours would replace a wrapper's. So they are not spread until they are used. */
function offerHeaders(options: object, headers: HeadersInit): object {
  const use = (value: HeadersInit = headers): HeadersInit => {
    Object.defineProperty(options, 'headers', { value, enumerable: true, writable: true });
    return value;
  };
  return Object.defineProperty(options, 'headers', { get: use, set: use, enumerable: false, configurable: true });
}

function headersWith(headers: HeadersInit | undefined, value: string): HeadersInit {
  if (Array.isArray(headers)) return [...headers, [HEADER, value]];
  if (!read(headers, Symbol.iterator)) return { ...headers, [HEADER]: value };
  const copy = new (headers!.constructor as typeof Headers)(headers);
  copy.set(HEADER, value);
  return copy;
}
