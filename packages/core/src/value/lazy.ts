import { read, readText, show } from './read.ts';

/** A context value that is computed when it is first needed. */
export interface Lazy<T> {
  /** The function's result, or a note that it threw. */
  readonly value: T | string;
  readonly level: 'info' | 'debug';
  toString(): string;
}

/**
 * Puts off an expensive context value until the error is printed or reported, and computes it at most once.
 * At level `'debug'` it is left out unless `formatError` or `serializeError` is given `debug: true`.
 */
export function lazy<T>(compute: () => T, level: 'info' | 'debug' = 'info'): Lazy<T> {
  let result: { value: T | string } | undefined;
  const get = (): T | string => {
    if (!result) {
      // Set first, in case the function prints the very error that holds it.
      result = { value: '[computing]' };
      try {
        result.value = compute();
      } catch (error) {
        result.value = `[threw: ${readText(error, 'message') ?? show(error)}]`;
      }
    }
    return result.value;
  };
  const methods = {
    get value(): T | string {
      return get();
    },
    level,
    toString: (): string => (level === 'debug' ? '[debug]' : show(get())),
    [Symbol.for('tracefault.lazy')]: true,
  };
  return Object.create(methods) as Lazy<T>;
}

/** Whether a value is a lazy one from any copy of this package. */
export function isLazy(value: unknown): value is Lazy<unknown> {
  return read(value, Symbol.for('tracefault.lazy')) === true;
}
