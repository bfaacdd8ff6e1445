import { type Versioned, shared } from '@tracefault/core/internal';
import type { Part } from '../config/auto.ts';

interface WatchState extends Versioned {
  parts: ReadonlySet<Part>;
  patched: WeakSet<object>;
  /** Each copy of a library that has been found, by its folder. */
  found: Map<string, { part: Part; label: string; problem?: string }>;
  /** Whether Fastify has told of an app. */
  hasFastifyApp: boolean;
}

/**
 * What is being watched. A patch of another library stays for good and asks here whether it is on, since somebody
 * may have patched over it. The ES module build and the CommonJS one share this, so that neither patches again.
 */
export const watchState = shared<WatchState>('tracefault.watch', {
  version: 1,
  parts: new Set(),
  patched: new WeakSet(),
  found: new Map(),
  hasFastifyApp: false,
});

/** Whether a part is on. */
export function isWatching(part: Part): boolean {
  return watchState.parts.has(part);
}

/** Whether a library is watched, and a copy of it has been patched. */
export function isPatched(part: Part): boolean {
  return isWatching(part) && [...watchState.found.values()].some((found) => found.part === part && !found.problem);
}

/** Whether this is the first call for an object, which is then the one to patch it. */
export function isFirstPatch(target: object): boolean {
  const isFirst = !watchState.patched.has(target);
  watchState.patched.add(target);
  return isFirst;
}
