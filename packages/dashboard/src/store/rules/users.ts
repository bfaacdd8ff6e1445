import { hash } from 'node:crypto';
import type { StoredEvent } from '../records.ts';
import { USER_KEYS } from './user-keys.ts';

/** What a user is counted as: 48 bits of the SHA-256 of the id, written as it is within a JSON text. */
export const userHash = (id: string): number =>
  hash('sha256', JSON.stringify(id).slice(1, -1), 'buffer').readUIntLE(0, 6);

/** The hash of an event's user, from its context, its spans or its sender. */
export function userOf({ facets, spanAttributes = {}, resource }: StoredEvent): number | undefined {
  for (const attributes of [facets, spanAttributes, resource.attributes]) {
    for (const key of USER_KEYS) {
      const id = attributes[key];
      if (typeof id === 'number' || (typeof id === 'string' && id !== '')) return userHash(String(id));
    }
  }
  return undefined;
}
