// A connection's events are nobody's, and a queue in memory runs a waiting callback as part of whoever frees its turn.
// Where a library's methods are known, a callback runs as part of the work that passed it in.
import { isObject, read } from '@tracefault/core/internal';
import { type Place, callAt, here, placeApart } from '../../context/place.ts';
import { newScope } from '../../context/scopes.ts';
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

/** The arguments, with the first function among them bound to the running work. Later ones may be its arguments. */
function bindHere(args: unknown[]): unknown[] {
  const index = args.findIndex((each) => typeof each === 'function');
  const [place, callback] = [here(), args[index] as Method];
  const bound: Method = function (...given) {
    return callAt(place, callback, this, given);
  };
  return args.map((each, at) => (at === index ? bound : each));
}

/** Makes the patch by which these methods run their callbacks as part of their callers' work. */
export function bindCallbacksOf(...names: string[]): (exports: object) => void {
  const bindCallbacks = (original: Method): Method =>
    function (...args) {
      return original.apply(this, isWatching('pools') ? bindHere(args) : args);
    };
  return (exports) => patchMethods(exports, names, bindCallbacks);
}

/** Makes the patch by which each call of a worker's method is a job of its own, whoever has started the worker. */
export function runAsJobs(name: string, classOf = (exports: object): unknown => exports): (exports: object) => void {
  const runApart = (original: Method): Method =>
    function (...args) {
      if (!isWatching('pools')) return original.apply(this, args);
      return callAt(placeApart(newScope(undefined)), original, this, args);
    };
  return (exports) => patchMethods(classOf(exports) as object, [name], runApart);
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
