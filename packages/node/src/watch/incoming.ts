import { channel } from 'node:diagnostics_channel';
import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Context, context } from '@opentelemetry/api';
import { read, safely } from '@tracefault/core/internal';
import { type Scope, now } from '@tracefault/otel/internal';
import type { Config } from '../config/config.ts';
import { isOwnExport } from '../config/destination.ts';
import { isEngineIo } from '../context/engine-io.ts';
import type { RequestListener } from '../context/servers.ts';
import { clientState, followsFromLeaving } from '../request/disconnect.ts';
import { judgeBy } from '../request/exchange.ts';
import { joinSpan, startSpan, startSpanOnDemand } from '../request/http-span.ts';
import { exchangeOf, openNodeHttp } from '../request/node-http.ts';
import { CLIENT_LEFT } from '../request/status.ts';
import { activateIn } from '../traces/request-context.ts';
import { watchWaiting } from './long-poll.ts';
import { offerTrace } from './server-timing.ts';
import { explainAnswer } from './unexplained.ts';

/** Tells integrations of each request once it is watched, and before its handler runs. */
const OPENED = channel('tracefault.request');

/** Whether OpenTelemetry's HTTP instrumentation, or another with its mark, has wrapped a function. */
export function isInstrumented(fn: unknown): boolean {
  return read(fn, '__wrapped') === true;
}

/** Makes the listener that opens every request. It has a span of ours while `isOwnProvider`, unless another gives it one. */
export function watchIncoming(isOwnProvider: () => boolean, { traces, auto }: Config): RequestListener {
  const open = (request: IncomingMessage, response: ServerResponse, scope: Scope, server: EventEmitter): void => {
    // The polling requests of one socket.io connection share a scope, and are no work of the app's.
    if (isEngineIo(request.url) || isOwnExport(request.headers['user-agent'])) return;
    const exchange = openNodeHttp(request, response, scope, explainAnswer);
    // Until a framework is known, nothing says that an error will become a 4xx.
    judgeBy(scope, (error) => (followsFromLeaving(error, clientState(request, response)) ? CLIENT_LEFT : 500));
    exchange.isWatched = true;
    exchange.arrivedAt = now();
    exchange.isGuest = !isOwnProvider();
    if (auto.has('serverTiming')) offerTrace(exchange);
    watchWaiting(request, response);
    if (request.httpVersionMajor < 2 && hasInstrumentedEmit(server)) return joinSpansOf(server);
    if (exchange.isGuest) return;
    const outer = context.active();
    if (traces === 'errors') startSpanOnDemand(exchange, { time: performance.now(), outer });
    else startSpan(exchange);
    const ownContext = (): Context => {
      exchange.needSpan?.();
      return exchange.ownContext?.() ?? outer;
    };
    activateIn(scope, ownContext, outer);
  };
  return (request, response, scope, server) => {
    safely(() => open(request, response, scope, server));
    if (OPENED.hasSubscribers) OPENED.publish({ request, response, server });
  };
}

function hasInstrumentedEmit(server: EventEmitter): boolean {
  // From the prototype, since we may have put an `emit` on the server itself.
  return isInstrumented((Object.getPrototypeOf(server) as { emit: unknown }).emit);
}

/** The instrumentation starts its span after we hear of a request, and before the server's listeners do. */
function joinSpansOf(server: EventEmitter): void {
  if (!server.listeners('request').includes(join)) server.prependListener('request', join);
}

function join(request: IncomingMessage): void {
  const exchange = exchangeOf(request);
  if (exchange) joinSpan(exchange);
}
