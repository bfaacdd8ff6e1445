import { setImmediate } from 'node:timers/promises';
import type { Retention } from '../../store.ts';
import type { Connection } from '../database/connection.ts';
import type { Reserve } from '../database/reserve.ts';
import { expire } from './expire.ts';
import type { Work } from './run.ts';

/** How long retention may keep requests waiting for its next steps. */
const LONGEST_TURN_MS = 500;

/** By what part of its size a full store may grow before appends wait for retention. Its log may take as much again. */
const SLACK = 1 / 10;

/** Shares the writer between retention, erasing and requests. */
export class Schedule {
  readonly #db: Connection;
  readonly #reserve: Reserve;
  #running?: Promise<void>;
  #exclusive?: Promise<unknown>;
  #latest?: { retention: Retention; ceiling: number };
  #isStopped = false;

  constructor(db: Connection, reserve: Reserve) {
    this.#db = db;
    this.#reserve = reserve;
  }

  /** Does work beside which retention does not run, once what is running has ended. */
  runAlone<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = Promise.allSettled([this.#exclusive, this.#running]).then(work);
    const ended = Promise.allSettled([done]).then(() => {
      if (this.#exclusive === ended) this.#exclusive = undefined;
    });
    this.#exclusive = ended;
    return ended.then(() => done);
  }

  /** Takes steps, with requests in between. It resolves to nothing if it is stopped. */
  async inTurns<Result>(steps: Work<Result>, longestTurnMs = 0): Promise<Result | undefined> {
    for (let turnEnds = 0; ;) {
      const step = steps.next();
      if (step.done) return step.value;
      const paused = performance.now();
      if (paused < turnEnds) continue;
      await setImmediate();
      if (this.#isStopped) return undefined;
      // Twice as long as the requests have just had, since deleting costs about as much as storing.
      turnEnds = performance.now() + Math.min(2 * (performance.now() - paused), longestTurnMs);
    }
  }

  /** Runs retention, unless it is running or has to make way. */
  run(retention: Retention, now: number): Promise<void> {
    if (this.#exclusive) return Promise.resolve();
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
    await this.inTurns(expire(this.#db, this.#reserve, retention, now), LONGEST_TURN_MS);
    if (this.#isStopped) return;
    this.#latest.ceiling = Math.max(retention.bytes, this.#db.usedBytes()) + slack;
  }
}
