import { read } from './read.ts';

/** `any`, which `JSON.parse` returns, and `never`, which a function that only throws returns, count as synchronous. */
type IsAsync<T> = 0 extends 1 & T ? false : [T] extends [never] ? false : T extends PromiseLike<unknown> ? true : false;

/** `Out`, or a promise of it if `In` is a promise. */
export type SameTiming<In, Out> = IsAsync<In> extends infer Async ? (Async extends true ? Promise<Out> : Out) : never;

/** Whether `await` would wait for a value. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof read(value, 'then') === 'function';
}

/** Calls `next` with a value, at once or, for a promise, when it is there. */
export function whenReady<T>(value: T | PromiseLike<T>, next: (value: T) => unknown): unknown {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value);
}

/** Runs a function or awaits a promise, and continues with the handler for how it ended, sync or async. */
export function outcomeOf(
  caller: string,
  work: unknown,
  onValue: (value: unknown) => unknown,
  onError: (error: unknown) => unknown,
): unknown {
  if (typeof work !== 'function' && !isThenable(work)) {
    throw new TypeError(`${caller}: expected a function or a promise, got ${typeof work}; write ${caller}(() => …)`);
  }
  let value: unknown;
  try {
    value = typeof work === 'function' ? (work as () => unknown)() : work;
  } catch (error) {
    return onError(error);
  }
  return isThenable(value) ? Promise.resolve(value).then(onValue, onError) : onValue(value);
}
