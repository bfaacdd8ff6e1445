import { scopesFrom } from '../scope/scope.ts';
import { later } from './later.ts';
import type { Occurrence } from './occurrence.ts';

/** Keeps records back while their errors may still gain layers. */
export interface Hold {
  add(occurrence: Occurrence): void;
  /** Lets go of what can gain no more layers. */
  settle(): void;
  /** Lets everything go. */
  flush(): void;
  size(): number;
}

const TICK_MS = 25;
const LONGEST_MS = 1000;
const MOST = 2048;

/** A hold that lets an occurrence go once no span or request around it is open, and after a second at the latest. */
export function createHold(send: (occurrence: Occurrence) => void): Hold {
  const held = new Map<Occurrence, number>();
  let timer: unknown;
  let lastLook = 0;

  const release = (due: (occurrence: Occurrence, since: number) => boolean): void => {
    lastLook = Date.now();
    for (const [occurrence, since] of held) if (due(occurrence, since) && held.delete(occurrence)) send(occurrence);
  };
  const isSettled = (occurrence: Occurrence, since: number): boolean =>
    Date.now() - since > LONGEST_MS || !scopesFrom(occurrence.scope).some((scope) => scope.open);
  const tick = (): void => {
    release(isSettled);
    timer = held.size > 0 && later(tick, TICK_MS);
  };

  return {
    add(occurrence) {
      if (held.has(occurrence)) return;
      // No timer runs in a tight loop.
      if (held.size % 128 === 127 || Date.now() - lastLook > TICK_MS) release(isSettled);
      if (held.size >= MOST) release(() => held.size > MOST / 2);
      held.set(occurrence, Date.now());
      timer ||= later(tick, TICK_MS);
    },
    settle: () => release(isSettled),
    flush: () => release(() => true),
    size: () => held.size,
  };
}
