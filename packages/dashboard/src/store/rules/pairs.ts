// Context and attributes as keys with values, which is how they are searched, counted and erased.
import type { Json, JsonObject } from '@tracefault/core';
import { cut } from '@tracefault/core/internal';
import { LIMITS } from '../limits.ts';
import { USER_KEYS, aliasesOf } from './user-keys.ts';

/** A key, and one of its values as text. */
export type Pair = readonly [key: string, value: string];

/** A key or a value as far as it is searched. */
export const searched = (text: string): string => cut(text, LIMITS.facetBytes);

/** The pairs of some attributes. `{ user: { id } }` gives the key `user.id`, and each item of a list is a value of its key. */
export function pairsOf(attributes: JsonObject = {}, withLists = true): Pair[] {
  const pairs: Pair[] = [];
  function add(key: string, value: Json | undefined): void {
    if (value === null || value === undefined) return;
    if (typeof value !== 'object') pairs.push([key, String(value)]);
    else if (!Array.isArray(value)) for (const name of Object.keys(value)) add(`${key}.${name}`, value[name]);
    else if (withLists) for (const item of value) add(key, item);
  }
  for (const key of Object.keys(attributes)) add(key, attributes[key]);
  return pairs;
}

/** A text as a regular expression that matches it. */
export const toPattern = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** Matches the keys that a search for `key` finds. A user's id is one at any depth, as in `order.userId`. */
export function keyPattern(key: string): string {
  const start = USER_KEYS.includes(key) ? String.raw`(?:^|\.)` : '^';
  return `${start}(?:${aliasesOf(key).map(toPattern).join('|')})$`;
}

/** Makes the test of whether some attributes have a pair. */
export function hasPair([key, value]: Pair): (attributes: JsonObject | undefined) => boolean {
  const [keys, wanted] = [new RegExp(keyPattern(key)), searched(value)];
  return (attributes) => pairsOf(attributes).some((pair) => keys.test(pair[0]) && searched(pair[1]) === wanted);
}
