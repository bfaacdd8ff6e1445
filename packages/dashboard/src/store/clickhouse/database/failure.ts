import { ClickHouseError } from '@clickhouse/client';
import { StoreFailed } from '../../errors.ts';
import type { Address } from './address.ts';

const SIGN_IN = 'refused the user or password; check them in --store';
const REMEDIES: Record<string, string> = {
  AUTHENTICATION_FAILED: SIGN_IN,
  REQUIRED_PASSWORD: SIGN_IN,
  UNKNOWN_USER: SIGN_IN,
  WRONG_PASSWORD: SIGN_IN,
  CLUSTER_DOESNT_EXIST: 'does not know that cluster; give --cluster a name from system.clusters',
};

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
