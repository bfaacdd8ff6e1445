import { hash } from 'node:crypto';
import type { Json, JsonObject } from '@tracefault/core';
import type { StoredEvent } from '../records.ts';
import { USER_KEYS } from './user-keys.ts';

/** What a user is counted as: 48 bits of the SHA-256 of the id, written as it is within a JSON text. */
export const userHash = (id: string): number =>
  hash('sha256', JSON.stringify(id).slice(1, -1), 'buffer').readUIntLE(0, 6);

const PATHS = USER_KEYS.map((key) => ({ key, path: key.split('.') }));

const step = (value: Json | undefined, name: string): Json | undefined => (value as JsonObject | undefined)?.[name];

/** The hash of the user whom the first of some attributes names, by a flat key or by a nested one. */
export function userIn(...all: (JsonObject | undefined)[]): number | undefined {
  for (const attributes of all) {
    for (const { key, path } of PATHS) {
      const id = attributes?.[key] ?? path.reduce(step, attributes);
      if (typeof id === 'number' || (typeof id === 'string' && id !== '')) return userHash(String(id));
    }
  }
  return undefined;
}

/** The hash of an event's user, from its context, its sender or its spans, which may come later. */
export function userOf({ facets, report, resource, spanAttributes }: StoredEvent): number | undefined {
  const contexts = [...report.layers.map(({ context }) => context), report.context];
  return userIn(facets, ...contexts, resource.attributes, spanAttributes);
}
