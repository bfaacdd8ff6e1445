import { type Explained, type Why, explain } from '../wrap/wrap.ts';
import type { Result } from './result-functions.ts';
import { type ErrorOf, type Failure, type Success, type ValueOf, err, expectResult, isResult, ok } from './result.ts';

/** What a generator's return and its failures add up to. It may return a plain value or a `Result`. */
type Outcome<Returned, Failed> = Result<
  Returned extends Success<infer T> ? T : Returned extends Failure<unknown> ? never : Returned,
  ErrorOf<Failed> | ErrorOf<Returned>
>;

/** For `yield*` inside `Result.gen`: a success's value, or else an early exit with the failure. */
export function check<R extends Result<unknown>>(result: R): Generator<Failure<ErrorOf<R>>, ValueOf<R>, unknown>;
/** For `yield*` inside `Result.gen`: a success's value, or else an early exit with the failure under `why`. */
export function check<R extends Result<unknown>, W extends Why<ErrorOf<R>>>(
  result: R,
  why: W,
  context?: object,
): Generator<Failure<Explained<W, ErrorOf<R>>>, ValueOf<R>, unknown>;
export function check(
  result: Result<unknown>,
  why?: Why<never>,
  context?: object,
): Generator<Failure<unknown>, unknown> {
  expectResult('Result.check', result);
  return unwrap(result.ok || why === undefined ? result : err(explain(check, result.error, why, context)));
}

function* unwrap(result: Result<unknown>): Generator<Failure<unknown>, unknown, unknown> {
  return result.ok ? result.value : yield result;
}

/**
 * Rust's `?`: runs a generator, sync or async, until its first failed `Result.check`. `finally` blocks still run.
 *
 * @example
 * ```ts
 * const total = Result.gen(function* () {
 *   const price = yield* Result.check(findPrice(id), 'find price');
 *   return price * (yield* Result.check(parseCount(text)));
 * });
 * ```
 */
export function gen<Failed extends Failure<unknown>, Returned>(
  body: () => Generator<Failed, Returned, unknown>,
): Outcome<Returned, Failed>;
/** Rust's `?` for an async generator. */
export function gen<Failed extends Failure<unknown>, Returned>(
  body: () => AsyncGenerator<Failed, Returned, unknown>,
): Promise<Outcome<Returned, Failed>>;
export function gen(body: () => Generator<unknown, unknown> | AsyncGenerator<unknown, unknown>): unknown {
  const steps = body();
  if (typeof steps?.next !== 'function')
    throw new TypeError('Result.gen: expected a generator; write function* () { … }');
  return Symbol.asyncIterator in steps ? runAsync(steps) : runSync(steps);
}

// A check that fails inside a `finally` block stops there too, so leaving takes as many returns as it takes.

function runSync(steps: Generator<unknown, unknown>): Result<unknown> {
  const first = steps.next();
  for (let step = first; !step.done;) step = steps.return(undefined);
  return finish(first);
}

async function runAsync(steps: AsyncGenerator<unknown, unknown>): Promise<Result<unknown>> {
  const first = await steps.next();
  for (let step = first; !step.done;) step = await steps.return(undefined);
  return finish(first);
}

function finish({ done, value }: IteratorResult<unknown, unknown>): Result<unknown> {
  if (done) return isResult(value) ? value : ok(value);
  if (isResult(value) && !value.ok) return value;
  throw new TypeError('Result.gen: found a plain `yield`; write yield* Result.check(result)');
}
