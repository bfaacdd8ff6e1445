import { type Versioned, shared } from '@tracefault/core/internal';
import type { StepOptions } from '../operations/step.ts';

/** What the running SDK allows its integrations. */
export interface Rules {
  /** Whether spans are ours to make for a library that has this instrumentation. */
  hasSpans(instrumentation: string | undefined): boolean;
  /** Whether a call gets the trace's headers. */
  propagates(step: StepOptions): boolean;
}

interface WatchState extends Versioned {
  /** The names of the parts and the integrations that are on. */
  parts: ReadonlySet<string>;
  rules?: Rules;
  patched: WeakSet<object>;
  /** Each copy of a library that has been found, by its integration and its folder. */
  found: Map<string, { part: string; label: string; problem?: string }>;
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
});

/** Whether a part is on. */
export function isWatching(part: string): boolean {
  return watchState.parts.has(part);
}

/** Whether a library is watched, and a copy of it has been patched. */
export function isPatched(part: string): boolean {
  return isWatching(part) && [...watchState.found.values()].some((found) => found.part === part && !found.problem);
}

/** Whether this is the first call for an object, which is then the one to patch it. */
export function isFirstPatch(target: object): boolean {
  const isFirst = !watchState.patched.has(target);
  watchState.patched.add(target);
  return isFirst;
}
