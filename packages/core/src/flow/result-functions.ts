import { safe } from './attempt.ts';
import { check, gen } from './gen.ts';
import { type Failure, type Success, andThen, err, map, mapError, ok, valueOr } from './result.ts';

/** A value or an error, as plain data: `{ ok: true, value }` or `{ ok: false, error }`. */
export type Result<T, E = unknown> = Success<T> | Failure<E>;

/** The functions for results. Those that take a `Result` also take a promise of one, and then return a promise. */
export const Result = { ok, err, map, mapError, andThen, valueOr, safe, gen, check } as const;
