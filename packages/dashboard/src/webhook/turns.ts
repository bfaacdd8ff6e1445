import type { Alert } from '../store/issue.ts';
import { byService } from '../store/rules/services.ts';

/** How many messages a service may have at once, and how long it takes to earn one more. */
const BURST = 20;
const EARN_MS = 30_000;

/** How long a service stays silent after a digest. */
const DIGEST_MS = 60_000;

/** One message: an alert, or a digest of several of one service. */
export type Turn = [Alert, ...Alert[]];

/** Gives each service a message in turn, and a digest to one that has more alerts than it has earned messages. */
export class Turns {
  /** For each service that has lately had messages: when it has earned them all back, and when it may have the next. */
  readonly #services = new Map<string, { earnedAt: number; nextAt: number }>();

  /** The services whose alerts have to wait. */
  waiting(now: number): string[] {
    for (const [service, { earnedAt }] of this.#services) if (earnedAt <= now) this.#services.delete(service);
    return [...this.#services].flatMap(([service, { nextAt }]) => (nextAt > now ? service : []));
  }

  /** The next message of each service. */
  next(due: readonly Alert[], now: number): Turn[] {
    return Array.from(
      byService(due, ({ issue }) => issue.service),
      ([service, alerts]) => {
        const owed = Math.max(0, (this.#services.get(service)?.earnedAt ?? 0) - now) / EARN_MS;
        return (alerts.length + owed > BURST ? alerts : alerts.slice(0, 1)) as Turn;
      },
    );
  }

  /** Notes a message that has gone out. */
  spend(turn: Turn, now: number): void {
    const { service } = turn[0].issue;
    const spentAt = now + BURST * EARN_MS;
    const earnedAt = Math.max(now, this.#services.get(service)?.earnedAt ?? 0) + turn.length * EARN_MS;
    this.#services.set(service, {
      earnedAt: Math.min(earnedAt, spentAt),
      nextAt: earnedAt > spentAt ? now + DIGEST_MS : 0,
    });
  }
}
