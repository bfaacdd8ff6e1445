import http, { type ClientRequest, type IncomingMessage } from 'node:http';
import { safely } from '@tracefault/core/internal';
import { isOwnExport } from '../config/destination.ts';
import { emitAt } from '../context/emitters.ts';
import { type Place, here } from '../context/place.ts';
import { clientFor } from '../lazy/http-client.ts';
import { type Call, answerCall, failCall, startCall, traceHeaders } from './call.ts';
import { listenTo } from '../context/channels.ts';
import { isInstrumented } from './incoming.ts';

/** What decides how much is done for a call. */
export interface OutgoingRules {
  /** Whether spans are ours to make. */
  isOwnProvider(): boolean;
  /** Whether OpenTelemetry's instrumentation of `fetch` is at work. */
  isFetchInstrumented(): boolean;
  /** Whether a URL gets the trace's headers. */
  isTarget(url: URL): boolean;
  /** Whether it gets the baggage among them. */
  isListed(url: URL): boolean;
}

/** The part of undici's request that its channels document. Before version 6, `headers` is their text. */
interface FetchRequest {
  origin: string | URL;
  path: string;
  method: string;
  upgrade?: unknown;
  headers: string | unknown[];
  addHeader(name: string, value: string): void;
}

/** `null` for a request that has been seen and has nothing open. */
const calls = new WeakMap<object, Call | null>();

const callers = new WeakMap<object, Place>();

/** Ends a request's call, unless that has ended. */
function finish<T>(request: object, end: (call: Call, outcome: T) => void, outcome: T): void {
  const call = calls.get(request);
  if (!call) return;
  calls.set(request, null);
  end(call, outcome);
}

/** Gives the calls of `fetch` and `node:http` spans, headers and breadcrumbs. Returns the function that undoes this. */
export function watchOutgoing(rules: OutgoingRules): () => void {
  const onHttp = ({ request }: { request: ClientRequest }): void => startHttp(request, rules);
  const stopEarly = beforeHeaders((request) => onHttp({ request }));
  const stop = listenTo({
    'undici:request:create': ({ request }: { request: FetchRequest }) => startFetch(request, rules),
    'undici:request:headers'({ request, response }: { request: object; response: { statusCode: number } }) {
      if (response.statusCode >= 200) finish(request, answerCall, response.statusCode);
    },
    'undici:request:error': ({ request, error }: { request: object; error: unknown }) =>
      finish(request, failCall, error),
    'http.client.request.created': onHttp,
    'http.client.request.start': onHttp,
    'http.client.response.finish'({ request, response }: { request: object; response: IncomingMessage }) {
      if (callers.has(request)) emitAt(response, callers.get(request)!);
      finish(request, answerCall, response.statusCode!);
    },
    'http.client.request.error': ({ request, error }: { request: object; error: unknown }) =>
      finish(request, failCall, error),
  });
  return () => {
    stop();
    stopEarly();
  };
}

function startFetch(request: FetchRequest, rules: OutgoingRules): void {
  const { method, origin, path, headers } = request;
  // An upgrade has no answer that the channels tell of.
  if (request.upgrade || method === 'CONNECT') return;
  const url = urlOf(new URL(origin).origin, path);
  const call = startCall(method, url, rules.isOwnProvider() && !rules.isFetchInstrumented());
  if (!call) return;
  calls.set(request, call);
  if (!call.span || !rules.isTarget(url)) return;

  const list =
    typeof headers === 'string'
      ? headers.split('\r\n').map((line) => line.split(':', 1)[0])
      : headers.filter((_, index) => index % 2 === 0);
  const names = list.map((name) => String(name).toLowerCase());
  for (const [name, value] of missing(call, rules.isListed(url), (name) => names.includes(name)))
    request.addHeader(name, value);
}

function startHttp(request: ClientRequest, rules: OutgoingRules): void {
  if (calls.has(request)) return;
  calls.set(request, null);
  keepWithCaller(request);
  const { method, protocol, host, path } = request;
  if (method === 'CONNECT' || request.hasHeader('upgrade') || isOwnExport(request.getHeader('user-agent'))) return;
  // Only the header has the port.
  const url = urlOf(`${protocol}//${String(request.getHeader('host') ?? host)}`, path);
  const isTraced = rules.isOwnProvider() && !isInstrumented(clientFor(protocol).request);
  const call = startCall(method, url, isTraced);
  if (!call) return;
  calls.set(request, call);
  request.once('close', () => finish(request, failCall, undefined));
  if (request.headersSent || !rules.isTarget(url)) return;
  for (const [name, value] of missing(call, rules.isListed(url), (name) => request.hasHeader(name)))
    request.setHeader(name, value);
}

/** The socket under a call is nobody's, and may have been another's, but the call's own events are its caller's. */
function keepWithCaller(request: ClientRequest): void {
  const place = here();
  emitAt(request, place);
  callers.set(request, place);
}

/** A request to a proxy has the whole URL as its path. */
function urlOf(origin: string, path: string): URL {
  return new URL(/^https?:\/\//.test(path) ? path : origin + (path.startsWith('/') ? path : '/'));
}

/** The trace's headers, unless the app has set them itself. */
function missing(call: Call, withBaggage: boolean, has: (name: string) => boolean): [string, string][] {
  return has('traceparent') ? [] : traceHeaders(call, withBaggage).filter(([name]) => !has(name.toLowerCase()));
}

/** Node 20 has no channel that comes before a request's headers are written, so there the step itself is patched. */
function beforeHeaders(listener: (request: ClientRequest) => void): () => void {
  const requests = http.ClientRequest.prototype as ClientRequest & { _implicitHeader?: () => void };
  const original = requests._implicitHeader;
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  if (!original || major > 23 || (major === 22 && minor >= 12)) return () => {};
  let isOn = true;
  const patched = function (this: ClientRequest): void {
    if (isOn) safely(() => listener(this));
    original.call(this);
  };
  requests._implicitHeader = patched;
  return () => {
    isOn = false;
    if (requests._implicitHeader === patched) requests._implicitHeader = original;
  };
}
