// A connection's events are nobody's, and a queue in memory runs a waiting callback as part of whoever frees its turn.
// Where a library's methods are known, a callback runs as part of the work that passed it in.
import { isObject, read } from '@tracefault/core/internal';
import { type Place, callAt, here } from '../../context/place.ts';
import { isWatching } from '../state.ts';

type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Replaces the methods with these names, of a module that is a class or has one as its default. */
function patchMethods(exports: object, names: readonly string[], change: (original: Method) => Method): void {
  const prototype = read(read(exports, 'default') ?? exports, 'prototype') as Record<string, Method> | undefined;
  if (!isObject(prototype)) throw new TypeError('it has no class there');
  for (const name of names) {
    // Another version may keep a method in a base class, whose file has a row of its own.
    if (Object.hasOwn(prototype, name)) prototype[name] = Object.assign(change(prototype[name]!), prototype[name]);
  }
}

function bindHere(argument: unknown): unknown {
  if (typeof argument !== 'function') return argument;
  const place = here();
  return function (this: unknown, ...args: unknown[]): unknown {
    return callAt(place, argument as Method, this, args);
  };
}

/** Makes the patch by which these methods run their callbacks as part of their callers' work. */
export function bindCallbacksOf(...names: string[]): (exports: object) => void {
  const bindCallbacks = (original: Method): Method =>
    function (...args) {
      return original.apply(this, isWatching('pools') ? args.map(bindHere) : args);
    };
  return (exports) => patchMethods(exports, names, bindCallbacks);
}

const CALLER = Symbol('tracefault.caller');

/** A pool of undici's queues a call's options, and dispatches them again when it has room. They remember their caller. */
export function patchDispatcher(exports: object): void {
  const keepCaller = (dispatch: Method): Method =>
    function (options, handler) {
      const isPlain = isObject(options) && Object.getPrototypeOf(options) === Object.prototype;
      if (!isPlain || !isWatching('pools')) return dispatch.call(this, options, handler);
      const caller = read(options, CALLER) as Place | undefined;
      if (caller) return callAt(caller, dispatch, this, [options, handler]);
      return dispatch.call(this, { ...options, [CALLER]: here() }, handler);
    };
  patchMethods(exports, ['dispatch'], keepCaller);
}
