import { client } from '../client/default-client.ts';
import type { Diagnostics } from '../export/stats.ts';

/** Sends what is pending, and resolves to whether all of it was delivered in time (5 s by default). It never rejects. */
export function flush(timeoutMs?: number): Promise<boolean> {
  return client().flush(timeoutMs);
}

/** What was sent, what is waiting, what was dropped and why, and the last failure to export. */
export function diagnostics(): Diagnostics {
  return client().diagnostics();
}
