import { setImmediate } from 'node:timers/promises';
import type { Retention } from '../../store.ts';
import type { Connection } from '../database/connection.ts';
import type { Reserve } from '../database/reserve.ts';
import { expire } from './expire.ts';

/** How long retention may keep requests waiting for its next steps. */
const LONGEST_TURN_MS = 500;

/** By what part of its size a full store may grow before appends wait for retention. Its log may take as much again. */
const SLACK = 1 / 10;

/** Shares the one thread between retention and requests. */
export class Schedule {
  readonly #db: Connection;
  readonly #reserve: Reserve;
  #running?: Promise<void>;
  #latest?: { retention: Retention; ceiling: number };
  #isStopped = false;

  constructor(db: Connection, reserve: Reserve) {
    this.#db = db;
    this.#reserve = reserve;
  }

  /** Runs retention, unless it is running. */
  run(retention: Retention, now: number): Promise<void> {
    return (this.#running ??= this.#run(retention, now).finally(() => (this.#running = undefined)));
  }

  /** In a store that grows faster than retention deletes, this is the run that an append has to wait for. */
  overdue(): Promise<void> | undefined {
    if (!this.#latest || this.#db.usedBytes() <= this.#latest.ceiling) return undefined;
    // A failure is the next regular run's to report.
    return this.run(this.#latest.retention, Date.now()).catch(() => undefined);
  }

  /** Ends a run early. The next one goes on from there. */
  stop(): void {
    this.#isStopped = true;
  }

  async #run(retention: Retention, now: number): Promise<void> {
    const slack = retention.bytes * SLACK;
    // A store that is far over a new limit takes appends while it shrinks.
    this.#latest = { retention, ceiling: Math.max(retention.bytes, this.#db.usedBytes() - slack / 2) + slack };
    this.#db.limitLog(slack);
    const steps = expire(this.#db, this.#reserve, retention, now);
    for (let turnEnds = 0; !steps.next().done;) {
      const paused = performance.now();
      if (paused < turnEnds) continue;
      await setImmediate();
      if (this.#isStopped) return;
      // Twice as long as the requests have just had, since deleting costs about as much as storing.
      turnEnds = performance.now() + Math.min(2 * (performance.now() - paused), LONGEST_TURN_MS);
    }
    this.#latest.ceiling = Math.max(retention.bytes, this.#db.usedBytes()) + slack;
  }
}
