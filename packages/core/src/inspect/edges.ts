import { stateOf } from '../fault/state.ts';
import { findDescriber } from '../settings/describer.ts';
import { settings } from '../settings/settings.ts';
import { className, isError, isObject, read, readPath, safely } from '../value/read.ts';

/** A bound on every walk, because a getter can make up a new cause each time that it is read. */
export const MOST_NODES = 250_000;

const NONE: readonly unknown[] = [];

/** A property that some libraries, such as verror, offer as a method. */
function readOrCall(error: unknown, key: string): unknown {
  const value = read(error, key);
  // A function that was passed as the `cause` option is a value, and is not ours to call. Only that option is hidden.
  const own = typeof value === 'function' ? safely(() => Object.getOwnPropertyDescriptor(error, key)) : undefined;
  return typeof value === 'function' && own?.enumerable !== false ? safely((): unknown => value.call(error)) : value;
}

/** The second error that a `SuppressedError` or a failed `scope` holds. */
export function suppressedOf(error: unknown): unknown {
  const suppressed = read(error, 'suppressed');
  return typeof suppressed === 'boolean' ? undefined : suppressed;
}

/** The error's cause, as a list of none or one: a wrap of `undefined` still has a cause. */
export function causeOf(error: unknown): readonly unknown[] {
  if (!isObject(error)) return NONE;
  const state = stateOf(error);
  if (state?.traits.wrap) return [read(error, 'cause')];
  let cause = state ? read(error, 'cause') : standardCause(error);
  if (!state && cause == null) {
    const name = innerErrorName(error);
    cause = name && readPath(error, name);
  }
  return cause === undefined || cause === null ? NONE : [cause];
}

function standardCause(error: unknown): unknown {
  return readOrCall(error, 'cause') ?? (suppressedOf(error) === undefined ? undefined : read(error, 'error'));
}

/** The usual names of an inner error. They are often getters or hidden, so that no list of fields has them. */
const INNER_NAMES = 'originalError original parent driverError error inner innerError reason detail'.split(' ');

/** The name under which a library keeps the inner error, where that is not the standard `cause`. */
export function innerErrorName(error: unknown): string | undefined {
  if (stateOf(error) || standardCause(error) != null) return undefined;
  const told = findDescriber(error, settings.describers)?.cause;
  if (told) return told;
  const own = safely(() => (isError(error) ? Object.keys(error) : [])) ?? [];
  return [...INNER_NAMES, ...own].find((name) => {
    const inner = read(error, name);
    return isObject(inner) && inner !== error && name !== 'suppressed' && isError(inner) && !isBody(inner, error);
  });
}

/** A server may answer with an error's fields, and Angular keeps a response's body under `error`. */
function isBody(inner: object, holder: unknown): boolean {
  return read(holder, 'statusText') !== undefined && className(inner) === 'Object';
}

/** The members of an `AggregateError`, or of anything else with `errors`. */
export function membersOf(error: unknown): readonly unknown[] {
  if (!isObject(error)) return NONE;
  const errors = readOrCall(error, 'errors');
  // In zod 3, `errors` is another name for the validation issues, which are reported as a field.
  if (!isObject(errors) || errors === read(error, 'issues')) return NONE;
  return (
    safely(() =>
      Array.isArray(errors)
        ? Array.from({ length: Math.min(errors.length, MOST_NODES) }, (_, index) => read(errors, index))
        : Object.values(errors).filter(isError),
    ) ?? NONE
  );
}
