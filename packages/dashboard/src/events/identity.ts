import { createHash } from 'node:crypto';
import type { Resource } from './batch.ts';
import type { Exception } from './records.ts';

const hash = (value: unknown): string => createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);

/**
 * Makes ids for the exceptions of one request that came without one. They depend only on the request, so a retry gets
 * the same ids from any process, while identical records within it stay apart.
 */
export function createIdentifier(): (exception: Exception) => string {
  const senders = new Map<Resource, string>();
  const repeats = new Map<string, number>();

  return ({ resource, ...record }) => {
    const sender = senders.get(resource) ?? hash(resource.attributes);
    senders.set(resource, sender);
    const id = hash([sender, record]);
    const earlier = repeats.get(id) ?? 0;
    repeats.set(id, earlier + 1);
    return earlier === 0 ? id : hash([id, earlier]);
  };
}
