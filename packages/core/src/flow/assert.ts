import { snapshot } from '../fault/arguments.ts';
import { type CallSite, keepCallSite, keepingFrame } from '../stack/call-site.ts';
import { type SameTiming, isThenable, whenReady } from '../value/timing.ts';
import { assemble } from '../wrap/assemble.ts';
import { type Why, explain } from '../wrap/wrap.ts';
import type { Result } from './result-functions.ts';
import { type ErrorOf, type ResultOrPromise, type ValueOf, expectResult, isResult } from './result.ts';

/**
 * A `Result`'s value. A failure's error is thrown under a wrap that adds this call site, and `why` if given.
 *
 * @example
 * ```ts
 * const config = orThrow(parseConfig(text), 'read config', { path });
 * ```
 */
export function orThrow<R extends ResultOrPromise>(
  result: R,
  why: Why<ErrorOf<R>> = '',
  context?: object,
): SameTiming<R, ValueOf<R>> {
  const site = isThenable(result) ? keepCallSite(orThrow) : orThrow;
  const value = whenReady<unknown>(result, (ready) => {
    const checked = expectResult('orThrow', ready);
    if (!checked.ok) throw explain(site, checked.error, why, context);
    return checked.value;
  });
  return keepingFrame(value) as SameTiming<R, ValueOf<R>>;
}

/** Turns a `Result` into a compiler message that says what to use. */
type UseOrThrow = 'a Result is never null, so use orThrow(result) instead of must';

/**
 * A value, or a promise of one, that must not be `null` or `undefined`. `0`, `''` and `false` pass.
 *
 * @example
 * ```ts
 * const user = must(users.get(id), () => new UserNotFound({ id }));
 * ```
 */
export function must<T>(
  value: T &
    (0 extends 1 & T ? unknown : [Extract<Awaited<T>, Result<unknown>>] extends [never] ? unknown : UseOrThrow),
  why: Why<undefined>,
  context?: object,
): SameTiming<T, NonNullable<Awaited<T>>>;
/** For a value of a generic type, about which no condition can be decided. A `Result` is known by what is inferred. */
export function must<T, Value = never, Failed = never>(
  value: T | Result<Value, Failed> | PromiseLike<Result<Value, Failed>>,
  why: NoInfer<[Value | Failed] extends [never] ? Why<undefined> : UseOrThrow>,
  context?: object,
): SameTiming<T, NonNullable<Awaited<T>>>;
export function must(value: unknown, why: Why<undefined>, context?: object): unknown {
  const site = isThenable(value) ? keepCallSite(must) : must;
  const checked = whenReady(value, (ready) => {
    if (isResult(ready)) throw new TypeError('must: a Result is never null, so use orThrow(result) instead');
    if (ready === null || ready === undefined) throw broken(site, why, context);
    return ready;
  });
  return keepingFrame(checked);
}

/**
 * An invariant: throws unless the condition is truthy, and narrows types.
 *
 * @example
 * ```ts
 * ensure(amount > 0, 'the amount must be positive', { amount });
 * ```
 */
export function ensure(condition: unknown, why: Why<undefined>, context?: object): asserts condition {
  if (isThenable(condition)) throw new TypeError('ensure: a promise is always truthy; await the condition first');
  if (!condition) throw broken(ensure, why, context);
}

function broken(site: CallSite, why: Why<undefined>, context: object | undefined): Error {
  if (typeof why === 'function') return explain(site, undefined, why, context);
  const traits = { code: 'internal', kind: 'internal' } as const;
  return assemble({
    name: 'Internal',
    traits,
    ownMessage: why ?? 'an invariant does not hold',
    context: snapshot(context),
    site,
  });
}
