import type { Metadata, ServerDuplexStream } from '@grpc/grpc-js';
import { read } from '@tracefault/core/internal';
import { type Exchange, close, fail, requestScope, runIn } from './request/exchange.ts';
import { STATUS_NAMES, grpcFailure } from './request/grpc-status.ts';
import { findInstrumented, startExchange } from './request/server-span.ts';

type Call = ServerDuplexStream<unknown, unknown>;
type Callback = (error: unknown, ...rest: unknown[]) => void;
type Handler = (call: Call, callback?: Callback) => unknown;

/**
 * Wraps every handler of a service, unary or streaming. What one throws, rejects with, passes to its callback or
 * emits is reported on the call's span, and the client gets the gRPC status with the public message.
 *
 * @example
 * ```ts
 * server.addService(definition, instrument({ getUser }));
 * ```
 */
export function instrument<Service extends object>(service: Service): Service {
  if (typeof service !== 'object' || !service) {
    throw new TypeError('instrument: expected the object that holds the handlers, as in instrument({ getUser })');
  }
  // A proxy also finds the methods of a class. Its own target is empty, because the service may be frozen.
  return new Proxy({} as Service, {
    get(_target, name) {
      const member: unknown = Reflect.get(service, name);
      if (typeof member !== 'function' || name in Object.prototype) return member;
      return (call: Call, callback?: Callback) => serve(member.bind(service) as Handler, call, callback);
    },
  });
}

function serve(handler: Handler, call: Call, callback?: Callback): void {
  const exchange = open(call);
  const [emit, destroy] = [call.emit.bind(call), call.destroy?.bind(call)];

  const end = (code: number): void => {
    if (!exchange.scope.open) return;
    if (exchange.ownContext) exchange.span.setAttribute('rpc.response.status_code', STATUS_NAMES[code]!);
    close(exchange);
  };
  const refuse = (thrown: unknown, trailer?: unknown): void => {
    const { error, ...status } = grpcFailure(thrown);
    const isAnswered = !exchange.scope.open;
    const traceId = fail(exchange, error);
    if (isAnswered) return;
    const metadata = ((trailer ?? status.metadata) as Metadata | undefined)?.clone() ?? emptyMetadata(call);
    if (traceId) metadata.set('trace-id', traceId);
    end(status.code);
    if (callback) callback({ ...status, metadata });
    else emit('error', { ...status, metadata });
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
    const heard = guarded(() => emit(event, ...args));
    if (event === 'finish' || event === 'cancelled') end(event === 'finish' ? 0 : 1);
    return heard === true;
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
    end(0);
    callback!(null, ...rest);
  };
  const result = guarded(() => handler(call, callback && respond));
  if (result instanceof Promise) result.catch(refuse);
}

function open(call: Call): Exchange {
  const scope = requestScope(false);
  const span = findInstrumented()?.span;
  if (span) return { scope, span };
  const method = call.getPath().slice(1);
  return startExchange(scope, method, { 'rpc.system.name': 'grpc', 'rpc.method': method }, call.metadata.getMap());
}

/** Made by the app's own copy of the library, which this module never loads. */
function emptyMetadata(call: Call): Metadata {
  return new (call.metadata.constructor as new () => Metadata)();
}
