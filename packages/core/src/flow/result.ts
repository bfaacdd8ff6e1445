import { read, safely } from '../value/read.ts';
import { type SameTiming, whenReady } from '../value/timing.ts';
import type { Result } from './result-functions.ts';

export type { Result };

/** The `Result` of something that worked. */
export interface Success<T> {
  readonly ok: true;
  readonly value: T;
}

/** The `Result` of something that failed. */
export interface Failure<E> {
  readonly ok: false;
  readonly error: E;
}

/** A `Result`, or a promise of one. */
export type ResultOrPromise = Result<unknown> | PromiseLike<Result<unknown>>;

/** The value type of a `Result`, or of a promise of one. */
export type ValueOf<R> = Awaited<R> extends infer Each ? (Each extends Success<infer T> ? T : never) : never;

/** The error type of a `Result`, or of a promise of one. */
export type ErrorOf<R> = Awaited<R> extends infer Each ? (Each extends Failure<infer E> ? E : never) : never;

/** Whether a value has a `Result`'s shape. A `Response` has `ok` too, and is none. */
export function isResult(value: unknown): value is Result<unknown> {
  const ok = read(value, 'ok');
  return typeof ok === 'boolean' && !!safely(() => (ok ? 'value' : 'error') in (value as object));
}

/** Throws a `TypeError` for anything but a `Result`, whose failure would otherwise pass as a success or the reverse. */
export function expectResult(caller: string, value: unknown): Result<unknown> {
  if (typeof read(value, 'ok') === 'boolean') return value as Result<unknown>;
  const got = typeof read(value, 'then') === 'function' ? 'a promise; await it first' : typeof value;
  throw new TypeError(`${caller}: expected a Result, got ${got}`);
}

/** A success without a value. */
export function ok(): Success<undefined>;
/** A success. */
export function ok<T>(value: T): Success<T>;
export function ok(value?: unknown): Success<unknown> {
  return { ok: true, value };
}

/** A failure. */
export function err<E>(error: E): Failure<E> {
  return { ok: false, error };
}

function branch(caller: string, result: ResultOrPromise, next: (result: Result<unknown>) => unknown): never {
  return whenReady(result, (ready) => next(expectResult(caller, ready))) as never;
}

/** Changes a success's value. */
export function map<R extends ResultOrPromise, U>(
  result: R,
  fn: (value: ValueOf<R>) => U,
): SameTiming<R, Result<U, ErrorOf<R>>> {
  return branch('Result.map', result, (ready) => (ready.ok ? ok(fn(ready.value as ValueOf<R>)) : ready));
}

/** Changes a failure's error. */
export function mapError<R extends ResultOrPromise, F>(
  result: R,
  fn: (error: ErrorOf<R>) => F,
): SameTiming<R, Result<ValueOf<R>, F>> {
  return branch('Result.mapError', result, (ready) => (ready.ok ? ready : err(fn(ready.error as ErrorOf<R>))));
}

/** Continues a success with a step that may fail too. After a `Result` that is no promise, await an async step. */
export function andThen<R extends ResultOrPromise, Next extends ResultOrPromise>(
  result: R,
  fn: (value: ValueOf<R>) => Next,
): SameTiming<R extends PromiseLike<unknown> ? R : R | Next, Result<ValueOf<Next>, ErrorOf<R> | ErrorOf<Next>>> {
  return branch('Result.andThen', result, (ready) => (ready.ok ? fn(ready.value as ValueOf<R>) : ready));
}

/** A success's value, or else the fallback. */
export function valueOr<R extends ResultOrPromise, U>(result: R, fallback: U): SameTiming<R, ValueOf<R> | U> {
  return branch('Result.valueOr', result, (ready) => (ready.ok ? ready.value : fallback));
}
