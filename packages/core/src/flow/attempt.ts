import { type Matched, type Target, checkTargets, decidesAs } from '../inspect/target.ts';
import { type SameTiming, outcomeOf } from '../value/timing.ts';
import type { Wrapped } from '../wrap/wrap.ts';
import type { Result } from './result-functions.ts';
import { err, ok } from './result.ts';

/** What is caught for a list of targets: each one's error, perhaps wrapped. Without targets, it can be anything. */
export type Caught<Targets extends readonly Target[]> = Targets extends readonly []
  ? unknown
  : Matched<Targets[number]> extends infer E
    ? E extends unknown
      ? E | Wrapped<E>
      : never
    : never;

/**
 * Runs a function, or awaits a promise, and returns a `Result`. With targets, only errors whose deciding layer
 * matches one become failures, so bugs keep propagating.
 *
 * @example
 * ```ts
 * const result = await attempt(() => loadProfile(id), UserNotFound, DbTimeout);
 * ```
 */
export function attempt<T, const Targets extends readonly Target[]>(
  work: () => T,
  ...targets: Targets
): SameTiming<T, Result<Awaited<T>, Caught<Targets>>>;
/** Awaits a promise, and resolves to a `Result`. */
export function attempt<T, const Targets extends readonly Target[]>(
  work: PromiseLike<T>,
  ...targets: Targets
): Promise<Result<T, Caught<Targets>>>;
export function attempt(work: unknown, ...targets: Target[]): unknown {
  checkTargets('attempt', targets);
  return outcomeOf('attempt', work, ok, (error) => {
    if (targets.length > 0 && !decidesAs(error, targets)) throw error;
    return err(error);
  });
}

/**
 * Adapts a function that throws into one that returns a `Result`, as `attempt` does.
 *
 * @example
 * ```ts
 * const parseJson = Result.safe(JSON.parse, SyntaxError);
 * ```
 */
export function safe<Args extends unknown[], T, const Targets extends readonly Target[]>(
  fn: (...args: Args) => T,
  ...targets: Targets
): (...args: Args) => SameTiming<T, Result<Awaited<T>, Caught<Targets>>> {
  checkTargets('Result.safe', targets);
  return function (this: unknown, ...args) {
    return attempt(() => fn.apply(this, args), ...targets);
  };
}

/**
 * Runs a function, sync or async, and gives `undefined` where its error matches a target. Anything else is rethrown.
 *
 * @example
 * ```ts
 * await ignore(() => unlink(path), 'ENOENT');
 * ```
 */
export function ignore<T>(work: () => T, target: Target, ...more: Target[]): SameTiming<T, Awaited<T> | undefined>;
/** Awaits a promise, and gives `undefined` where its error matches a target. */
export function ignore<T>(work: PromiseLike<T>, target: Target, ...more: Target[]): Promise<T | undefined>;
export function ignore(work: unknown, target: Target, ...more: Target[]): unknown {
  const targets = [target, ...more];
  checkTargets('ignore', targets);
  const rethrow = (error: unknown): void => {
    if (!decidesAs(error, targets)) throw error;
  };
  return outcomeOf('ignore', work, (value) => value, rethrow);
}
