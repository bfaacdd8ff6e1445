import { types } from 'node:util';
import { isObject, safely } from '@tracefault/core/internal';
import { isLogged, redactQuotes, redactedCopy, toLogged } from './logged.ts';

/** How far below a log call's arguments an error is looked for. Every line pays for the search. */
const MOST_DEPTH = 4;

/** Whether a value is a real error, of any realm, that is not redacted yet. */
export function isLiveError(value: unknown): value is Error {
  return isObject(value) && (value instanceof Error || types.isNativeError(value)) && !isLogged(value);
}

/** Whether a value is a list or an object literal. Instances, such as a request, belong to the app's serializers. */
function isPlain(value: unknown): value is object {
  if (typeof value !== 'object' || !value || isLogged(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return Array.isArray(value) || !prototype || !Object.getPrototypeOf(prototype);
}

/** The errors among some values, and in their lists and object literals. */
export function findErrors(values: readonly unknown[]): Error[] {
  const found: Error[] = [];
  const visit = (value: unknown, depth: number): void => {
    if (isLiveError(value)) found.push(value);
    else if (depth < MOST_DEPTH && isPlain(value)) for (const item of Object.values(value)) visit(item, depth + 1);
  };
  // A getter of the app's may throw.
  for (const value of values) safely(() => visit(value, 0));
  return found;
}

/** A value with these errors, and quotes of them, redacted. What holds neither is returned as it is. */
export function redactErrors(value: unknown, errors: readonly object[], depth = 0): unknown {
  if (typeof value === 'string') return redactQuotes(value, errors);
  if (errors.includes(value as object)) return toLogged(value as object);
  if (depth >= MOST_DEPTH || !isPlain(value)) return value;

  const before = safely(() => Object.entries(value)) ?? [];
  const after = before.map(([key, item]) => [key, redactErrors(item, errors, depth + 1)] as const);
  if (after.every(([, item], index) => Object.is(item, before[index]![1]))) return value;
  return Object.assign(Array.isArray(value) ? [] : {}, Object.fromEntries(after));
}

/** The same for a value that a serializer or a format gets, to which an error must still be an `Error`. */
export function redactField(value: unknown, errors: readonly object[]): unknown {
  return errors.includes(value as object) ? redactedCopy(value as object) : redactErrors(value, errors);
}
