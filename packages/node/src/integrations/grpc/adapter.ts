import type { Metadata } from '@grpc/grpc-js';
import { read } from '@tracefault/core/internal';
import { startOperation } from '../../operations/operation.ts';
import { type AdapterOptions, shouldRespond } from '../../request/options.ts';
import { type Call, type Callback, type Handler, OK, ServedCall, observeCall, served } from './call.ts';
import { grpcFailure } from './status.ts';

export type { AdapterOptions };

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
  const serve = shouldRespond('instrument', options) ? answerCall : reportCall;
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
  const watched = served.get(call) ?? new ServedCall(call, startOperation);
  const { operation } = watched;
  watched.isAnswered = true;
  watched.statusOf = (error) => grpcFailure(error).status;
  const [emit, destroy] = [call.emit.bind(call), call.destroy?.bind(call)];

  const refuse = (thrown: unknown, trailer?: unknown): void => {
    const { answer, status } = grpcFailure(thrown);
    const isAnswered = !operation.isOpen;
    const traceId = watched.fail(thrown, status);
    if (isAnswered) return;
    const metadata = ((trailer ?? answer.metadata) as Metadata | undefined)?.clone() ?? emptyMetadata(call);
    if (traceId) metadata.set('trace-id', traceId);
    watched.end(answer.code);
    if (callback) callback({ ...answer, metadata });
    else emit('error', { ...answer, metadata });
  };
  const guarded = (fn: () => unknown): unknown => {
    try {
      return operation.run(fn);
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
    return watched.hear(event, () => guarded(() => emit(event, ...args)) === true);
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
    watched.end(OK);
    callback!(null, ...rest);
  };
  const result = guarded(() => handler(call, callback && respond));
  if (result instanceof Promise) result.catch(refuse);
}

/** Runs a handler, and reports its failure. */
function reportCall(handler: Handler, call: Call, callback?: Callback): void {
  const known = served.get(call);
  const watched = known ?? new ServedCall(call, startOperation);
  const result = known ? handler(call, callback) : observeCall(watched, handler, call, callback);
  if (!(result instanceof Promise)) return;
  // The rejection stays unhandled, as grpc-js leaves it.
  void result.catch((thrown: unknown) => {
    watched.fail(thrown, 500);
    throw thrown;
  });
}

/** Made by the app's own copy of the library, which this module never loads. */
function emptyMetadata(call: Call): Metadata {
  return new (call.metadata.constructor as new () => Metadata)();
}
