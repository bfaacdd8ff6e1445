import type { Metadata, ServerDuplexStream } from '@grpc/grpc-js';
import { read } from '@tracefault/core/internal';
import { followsFromLeaving } from '../request/disconnect.ts';
import { type Exchange, close, fail, judgeBy, requestScope, runIn } from '../request/exchange.ts';
import { STATUS_NAMES, chosenCode, grpcFailure, httpStatusOf } from '../request/grpc-status.ts';
import { type AdapterOptions, shouldRespond } from '../request/options.ts';
import { findInstrumented, startExchange } from '../request/server-span.ts';
import { CLIENT_LEFT } from '../request/status.ts';

export type { AdapterOptions };

type Call = ServerDuplexStream<unknown, unknown>;
type Callback = (error: unknown, ...rest: unknown[]) => void;
type Handler = (call: Call, callback?: Callback) => unknown;

const [OK, CANCELLED, UNKNOWN] = [0, 1, 2];

/**
 * Wraps every handler of a service, unary or streaming. What one throws, rejects with, passes to its callback or
 * emits is reported on the call's span, and the client gets the gRPC status with the public message.
 *
 * @example
 * ```ts
 * server.addService(definition, instrument({ getUser }));
 * ```
 */
export function instrument<Service extends object>(service: Service, options?: AdapterOptions): Service {
  if (typeof service !== 'object' || !service) {
    throw new TypeError('instrument: expected the object that holds the handlers, as in instrument({ getUser })');
  }
  const serve = shouldRespond('instrument', options) ? answerCall : observeCall;
  // A proxy also finds the methods of a class. Its own target is empty, because the service may be frozen.
  return new Proxy({} as Service, {
    get(_target, name) {
      const member: unknown = Reflect.get(service, name);
      if (typeof member !== 'function' || name in Object.prototype) return member;
      return (call: Call, callback?: Callback) => serve(member.bind(service) as Handler, call, callback);
    },
  });
}

/** Runs a handler, and answers its failure. */
function answerCall(handler: Handler, call: Call, callback?: Callback): void {
  const exchange = open(call, (error) => grpcFailure(error).status);
  const [emit, destroy] = [call.emit.bind(call), call.destroy?.bind(call)];

  const refuse = (thrown: unknown, trailer?: unknown): void => {
    const { answer, error, status } = grpcFailure(thrown);
    const isAnswered = !exchange.scope.open;
    const traceId = fail(exchange, error, isLeaving(exchange, thrown) ? CLIENT_LEFT : status);
    if (isAnswered) return;
    const metadata = ((trailer ?? answer.metadata) as Metadata | undefined)?.clone() ?? emptyMetadata(call);
    if (traceId) metadata.set('trace-id', traceId);
    end(exchange, answer.code);
    if (callback) callback({ ...answer, metadata });
    else emit('error', { ...answer, metadata });
  };
  const guarded = (fn: () => unknown): unknown => {
    try {
      return runIn(exchange, fn);
    } catch (thrown) {
      return refuse(thrown);
    }
  };

  // The listeners of a stream are as much the handler as its body is.
  call.emit = (event: string | symbol, ...args: unknown[]): boolean => {
    if (event === 'error') {
      refuse(args[0]);
      return true;
    }
    return hear(exchange, event, () => guarded(() => emit(event, ...args)) === true);
  };
  // A destroyed stream sends no status. `pipeline` destroys it with the error, and `for await` with an AbortError.
  if (destroy) {
    call.destroy = (error) => {
      if (!error || call.cancelled) return destroy();
      if (read(error, 'code') !== 'ABORT_ERR') refuse(error);
      return call;
    };
  }

  const respond: Callback = (error, ...rest) => {
    if (error) return refuse(error, rest[1]);
    end(exchange, OK);
    callback!(null, ...rest);
  };
  const result = guarded(() => handler(call, callback && respond));
  if (result instanceof Promise) result.catch(refuse);
}

/** Runs a handler, and reports its failure on the way to grpc-js. */
function observeCall(handler: Handler, call: Call, callback?: Callback): void {
  const exchange = open(call, (error) => httpStatusOf(chosenCode(error)));
  const emit = call.emit.bind(call);

  // grpc-js reads a code from an error that it is given, and none from one that is thrown.
  const see = (thrown: unknown, isGiven: boolean): void => {
    const status = isGiven ? httpStatusOf(chosenCode(thrown)) : 500;
    fail(exchange, grpcFailure(thrown).error, isLeaving(exchange, thrown) ? CLIENT_LEFT : status);
  };
  const seeGiven = (error: unknown): void => {
    const code = read(error, 'code');
    see(error, true);
    end(exchange, Number.isInteger(code) ? (code as number) : UNKNOWN);
  };
  const rethrow = (thrown: unknown): never => {
    see(thrown, false);
    throw thrown;
  };

  call.emit = (event: string | symbol, ...args: unknown[]): boolean => {
    // `for await` destroys the stream with this error when its body throws.
    if (event === 'error' && read(args[0], 'code') !== 'ABORT_ERR') seeGiven(args[0]);
    return hear(exchange, event, () => runIn(exchange, () => emit(event, ...args)));
  };
  const respond: Callback = (error, ...rest) => {
    if (error) seeGiven(error);
    else end(exchange, OK);
    callback!(error, ...rest);
  };
  try {
    const result = runIn(exchange, () => handler(call, callback && respond));
    // The rejection stays unhandled, as grpc-js leaves it.
    if (result instanceof Promise) void result.catch(rethrow);
  } catch (thrown) {
    see(thrown, false);
    end(exchange, UNKNOWN);
    throw thrown;
  }
}

/** The calls that their client cancelled before they had an answer. */
const abandoned = new WeakSet<Exchange>();

function isLeaving(exchange: Exchange, error: unknown): boolean {
  return followsFromLeaving(error, abandoned.has(exchange) ? 'left' : 'waiting');
}

/** Tells a call's listeners of an event, and ends the exchange where the event ends the call. */
function hear(exchange: Exchange, event: string | symbol, emit: () => boolean): boolean {
  // grpc-js also says "cancelled" after a call's status has gone out.
  if (event === 'cancelled' && exchange.scope.open) abandoned.add(exchange);
  const heard = emit();
  if (event === 'finish') end(exchange, OK);
  if (event === 'cancelled') end(exchange, CANCELLED);
  return heard;
}

function open(call: Call, statusOf: (error: unknown) => number): Exchange {
  const scope = requestScope(false);
  const span = findInstrumented()?.span;
  const method = call.getPath().slice(1);
  const exchange = span
    ? { scope, span }
    : startExchange(scope, method, { 'rpc.system.name': 'grpc', 'rpc.method': method }, call.metadata.getMap());
  judgeBy(scope, (error) => (isLeaving(exchange, error) ? CLIENT_LEFT : statusOf(error)));
  return exchange;
}

function end(exchange: Exchange, code: number): void {
  if (!exchange.scope.open) return;
  const name = STATUS_NAMES[code] ?? String(code);
  // OpenTelemetry has deprecated the second for the first.
  if (exchange.ownContext) exchange.span.setAttributes({ 'rpc.status_code': name, 'rpc.response.status_code': name });
  close(exchange);
}

/** Made by the app's own copy of the library, which this module never loads. */
function emptyMetadata(call: Call): Metadata {
  return new (call.metadata.constructor as new () => Metadata)();
}
