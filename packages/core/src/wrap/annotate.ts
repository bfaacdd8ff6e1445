import { keepCallSite } from '../stack/call-site.ts';
import { type SameTiming, isThenable } from '../value/timing.ts';
import { type Why, explain } from './wrap.ts';

/**
 * Runs a function, sync or async, and wraps what it throws.
 *
 * @example
 * ```ts
 * const text = await annotate('read config', { path }, () => readFile(path, 'utf8'));
 * ```
 */
export function annotate<T>(why: Why, fn: () => T): SameTiming<T, Awaited<T>>;
/** Runs a function, sync or async, and wraps what it throws, with context. */
export function annotate<T>(why: Why, context: object | undefined, fn: () => T): SameTiming<T, Awaited<T>>;
export function annotate(why: Why, second: unknown, third?: unknown): unknown {
  const [context, fn] = third === undefined ? [undefined, second] : [second as object | undefined, third];
  if (typeof fn !== 'function') throw new TypeError('annotate: the last argument must be the function to run');
  let value: unknown;
  try {
    value = (fn as () => unknown)();
  } catch (error) {
    throw explain(annotate, error, why, context);
  }
  if (!isThenable(value)) return value;
  const site = keepCallSite(annotate);
  return Promise.resolve(value).catch((error: unknown) => {
    throw explain(site, error, why, context);
  });
}
