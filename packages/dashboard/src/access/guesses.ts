import { hash } from 'node:crypto';
import { RateLimited } from '@tracefault/core';
import { LRUCache } from 'lru-cache';

/** Who has sent a request. */
export interface Client {
  /** The other end of the connection. */
  address?: string;
  /** Whom that forwards for, if it is a proxy. Anybody can claim this, so it never frees a client of its address. */
  forwardedFor?: string;
}

/** How many wrong tokens are answered at once, and how long it takes to earn one more. */
const BUDGETS = { client: { burst: 10, earnMs: 6000 }, address: { burst: 100, earnMs: 600 } };

/** A client has given too many wrong tokens. */
export class TooManyGuesses extends RateLimited.extend('access.too_many_guesses', {
  message: (c: { seconds: number }) => `too many wrong tokens came from this address; try again in ${c.seconds} s`,
}) {}

/** One machine has a whole IPv6 network to choose its address from. */
function networkOf(address = ''): string {
  if (!address.includes(':') || address.includes('.')) return address;
  const [start = '', end = ''] = address.split('::');
  const groups = [start, end].map((part) => part.split(':').filter(Boolean)) as [string[], string[]];
  const zeros = Array<string>(Math.max(0, 8 - groups.flat().length)).fill('0');
  return [...groups[0], ...zeros, ...groups[1]].slice(0, 4).join(':');
}

/** Slows down guessing. A client that has no guess left is refused whatever it gives, or the right one would stand out. */
export class Guesses {
  /** When each client will have earned all its guesses back. */
  readonly #earnedAt = new LRUCache<string, number>({ max: 100_000 });
  /** A program that repeats an old token is not guessing, and must not lock out those who share its address. */
  readonly #wrong = new LRUCache<string, true>({ max: 10_000 });

  /** Gives `isRight` back, or throws if the client has to wait. */
  judge({ address, forwardedFor }: Client, given: string, isRight: boolean, now = Date.now()): boolean {
    const guess = hash('sha256', given);
    if (this.#wrong.has(guess)) return false;
    const budgets = [
      { name: `${networkOf(address)} ${networkOf(forwardedFor?.slice(0, 64))}`, ...BUDGETS.client },
      { name: networkOf(address), ...BUDGETS.address },
    ].map((budget) => ({ ...budget, owedMs: Math.max(0, (this.#earnedAt.get(budget.name) ?? 0) - now) }));
    const waitMs = Math.max(...budgets.map(({ owedMs, burst, earnMs }) => owedMs - (burst - 1) * earnMs));
    if (waitMs > 0) throw new TooManyGuesses({ seconds: Math.ceil(waitMs / 1000) });
    if (isRight) return true;
    this.#wrong.set(guess, true);
    for (const { name, owedMs, earnMs } of budgets) this.#earnedAt.set(name, now + owedMs + earnMs);
    return false;
  }
}
