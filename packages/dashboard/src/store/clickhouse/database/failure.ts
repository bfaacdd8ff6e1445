import { ClickHouseError } from '@clickhouse/client';
import { StoreFailed } from '../../errors.ts';
import type { Address } from './address.ts';

const SIGN_IN = 'refused the user or password; check them in --store';
const FULL = 'has a full disk; free a few MiB, which even deleting needs, and restart with a lower --retention-days';
const REMEDIES: Record<string, string> = {
  AUTHENTICATION_FAILED: SIGN_IN,
  REQUIRED_PASSWORD: SIGN_IN,
  UNKNOWN_USER: SIGN_IN,
  WRONG_PASSWORD: SIGN_IN,
  CLUSTER_DOESNT_EXIST: 'does not know that cluster; give --cluster a name from system.clusters',
  NOT_ENOUGH_SPACE: FULL,
  TOO_MANY_PARTS: 'merges more slowly than it is written to; give it more disk speed, or put a Collector in front',
};

/** A replicated table takes one insert at a time, and a replica that is behind refuses to be read. */
const PASSING = ['UNSATISFIED_QUORUM_FOR_PREVIOUS_WRITE', 'REPLICA_IS_NOT_IN_QUORUM'];

/** Whether a statement has failed for something that is over in a moment. */
export function isPassing(error: unknown): boolean {
  return error instanceof ClickHouseError && PASSING.includes(error.type ?? '');
}

/** Whether a call has failed for want of room. */
export function isDiskFull(failure: unknown): boolean {
  return (failure as Error).message.includes(FULL);
}

function explain(error: unknown, { username, password }: Address): string {
  const { message = '', code } = error as Partial<NodeJS.ErrnoException>;
  // A proxy may echo the request, and ClickHouse may quote rows.
  const secrets = password ? [Buffer.from(`${username}:${password}`).toString('base64'), password] : [];
  const hidden = secrets.reduce((text, secret) => text.replaceAll(secret, '***'), message);
  const detail = hidden.replace(/\s+/g, ' ').trim().slice(0, 300);
  if (error instanceof ClickHouseError) return REMEDIES[error.type ?? ''] ?? `failed with ${error.type}: ${detail}`;
  return `does not answer (${code ?? detail}); check that it is running, and that this is its HTTP port`;
}

/** What went wrong, without credentials. The original is not kept as a cause, since it may hold them. */
export function toFailure(error: unknown, address: Address): Error {
  return new StoreFailed({ problem: `ClickHouse at ${address.endpoint} ${explain(error, address)}` });
}
