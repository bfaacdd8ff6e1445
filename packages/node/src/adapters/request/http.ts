import { type Attributes, SpanStatusCode } from '@opentelemetry/api';
import { redactText } from '@tracefault/core/internal';
import { type Scope, scopesFrom } from '@tracefault/otel/internal';
import { storage } from '../../context/scopes.ts';
import { type Exchange, close, settle } from './exchange.ts';
import { type Instrumented, findInstrumented, startExchange } from './server-span.ts';
import { CLIENT_LEFT } from './status.ts';

/** An HTTP request that an adapter answers. */
export interface HttpExchange extends Exchange {
  method: string;
  instrumented?: Instrumented;
}

/** What a span of our own needs to know of a request. */
export interface Target {
  /** The path and the query. */
  url: string;
  scheme: string;
  headers: object;
}

const METHODS = new Set(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'CONNECT', 'TRACE', 'QUERY']);

/** Joins the span that an instrumentation has given the request, or starts one. Only then is `target` called. */
export function openHttp(scope: Scope, method: string, target: () => Target): HttpExchange {
  // An app that calls itself, as with Fastify's `inject`, must not take over the span of the request that it is in.
  const isNested = scope.parent && scopesFrom(scope.parent).some((each) => each.request);
  const instrumented = isNested ? undefined : findInstrumented();
  if (instrumented) return { scope, span: instrumented.span, method, instrumented };

  const { url, scheme, headers } = target();
  const isKnown = METHODS.has(method);
  const safe = redactText(url);
  const mark = safe.indexOf('?');
  const attributes: Attributes = {
    'http.request.method': isKnown ? method : '_OTHER',
    'url.scheme': scheme,
    'url.path': mark < 0 ? safe : safe.slice(0, mark),
  };
  if (!isKnown) attributes['http.request.method_original'] = method;
  if (mark >= 0) attributes['url.query'] = safe.slice(mark + 1);
  const name = isKnown ? method : 'HTTP';
  const { span, ownContext } = startExchange(scope, name, attributes, headers);
  return { scope, span, ownContext, method: name };
}

/** The scope for a request that the adapter first meets when it fails. */
export function lateScope(): Scope {
  const scope = storage().getStore() ?? { breadcrumbs: [] };
  scope.request = true;
  return scope;
}

/** Hands the route to the HTTP instrumentation, which names its span and metrics. Returns whether there is one. */
function shareRoute({ instrumented }: HttpExchange, route: string | undefined): boolean {
  if (!instrumented || !('type' in instrumented)) return false;
  instrumented.route ??= route;
  return true;
}

/** Gives the request's span its route and status, and closes the request. */
export function closeHttp(exchange: HttpExchange, route: string | undefined, answered: number | undefined): void {
  settle(exchange, answered);
  const { scope, span, method, instrumented, failure } = exchange;
  // A 500 that the framework has written to a closed connection is no answer.
  const status = answered && scope.failure?.status === CLIENT_LEFT && answered >= 500 ? CLIENT_LEFT : answered;
  if (!shareRoute(exchange, route) && route && span.isRecording())
    span.setAttribute('http.route', route).updateName(`${method} ${route}`);

  if (!instrumented && status !== undefined) {
    span.setAttribute('http.response.status_code', status);
    if (status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
    if (status >= 500 && !failure) span.setAttribute('error.type', String(status));
  }
  close(exchange);
}
