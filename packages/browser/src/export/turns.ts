import { eventTarget, page } from '../page/page.ts';

/**
 * Does some work while no other tab does, so that only one sends a stored entry. The lock goes when the page does: to
 * hold one, or to wait for one, keeps a page out of the back/forward cache. Insecure and sandboxed pages have no locks.
 */
export async function inTurn(name: string, work: () => Promise<void>): Promise<void> {
  const locks = globalThis.navigator?.locks;
  if (!locks || page.hidden) return work();
  const leaving = new AbortController();
  const { signal } = leaving;
  const left = new Promise((resolve) => signal.addEventListener('abort', resolve));
  eventTarget().addEventListener('pagehide', () => leaving.abort(), { signal });
  await locks
    .request(name, { signal }, () => Promise.race([work(), left]))
    .catch(() => (signal.aborted ? undefined : work()));
  leaving.abort();
}
