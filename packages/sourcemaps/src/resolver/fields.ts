import { Invalid } from '@tracefault/core';

/** A JSON object whose fields are not checked yet. */
export type Fields = Record<string, unknown>;

const isString = (value: unknown): value is string => typeof value === 'string';

/** Throws the error for a map that cannot be used. */
export function refuse(problem: string): never {
  throw new Invalid(`invalid source map: ${problem}`);
}

/** Whether a value is a JSON object. */
export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Whether a value is a whole number from zero up. */
export function isIndex(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0;
}

/** Reads an optional string. Real tools write `null` for a field that they leave out. */
export function text(map: Fields, key: string): string | undefined {
  const value = map[key] ?? undefined;
  return value === undefined || isString(value) ? value : refuse(`"${key}" must be a string`);
}

/** Reads an optional list, all of whose items must pass a check. */
export function list<T>(map: Fields, key: string, items: string, check: (item: unknown) => item is T): T[] {
  const value = map[key] ?? [];
  return Array.isArray(value) && value.every(check) ? value : refuse(`"${key}" must be a list of ${items}`);
}

/** Reads an optional list of strings. */
export function strings(map: Fields, key: string): string[] {
  return list(map, key, 'strings', isString);
}

/** Reads an optional list of strings that may have gaps. */
export function stringsOrNulls(map: Fields, key: string): (string | null)[] {
  return list(map, key, 'strings or nulls', (item) => item === null || isString(item));
}
