import type { Connection } from '../database/connection.ts';
import { mayBeFull } from '../database/failure.ts';
import type { Reserve } from '../database/reserve.ts';
import { removeIssues } from './steps.ts';

/** Work that yields between its transactions, so that requests are served in between. */
export type Work<Result = void> = Generator<void, Result>;

/** How many rows a step takes, where the disk has room. */
export const MOST_ROWS = 256;

/** One run of retention. On a full disk it spends the reserve, and makes its steps as small as need be. */
export class Run {
  readonly db: Connection;
  readonly now: number;
  readonly #reserve: Reserve;
  #most = MOST_ROWS;

  constructor(db: Connection, reserve: Reserve, now: number) {
    this.db = db;
    this.now = now;
    this.#reserve = reserve;
  }

  /** Commits a step. */
  *step<Result>(step: (most: number) => Result): Work<Result> {
    for (let wasSmallest = false; ;) {
      try {
        const result = this.db.transaction(() => step(this.#most));
        this.#most = Math.min(MOST_ROWS, 2 * this.#most);
        yield;
        return result;
      } catch (error) {
        if (!mayBeFull(error) || wasSmallest) throw error;
        this.#reserve.spend();
        this.#most = Math.ceil(this.#most / 4);
        wasSmallest = this.#most === 1;
      }
    }
  }

  /** Commits a step until it finds nothing to do. */
  *repeat(step: (most: number) => boolean): Work {
    while (yield* this.step(step));
  }

  /** Deletes issues with all that they have. */
  *remove(ids: readonly string[]): Work {
    for (let done = 0; done < ids.length;) {
      done += yield* this.step((most) => removeIssues(this.db, ids.slice(done, done + most), this.now, most));
    }
  }
}
