import { randomBytes } from 'node:crypto';
import { appendFileSync, rmSync, statSync, truncateSync } from 'node:fs';
import type { Connection } from './connection.ts';
import { mayBeFull } from './failure.ts';

/** Room for the log of a small deletion. */
const LEAST = 256 * 1024;

const pathOf = (location: string): string => `${location}-reserve`;
const sizeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

/** Gives the reserve back to the file system. */
export function releaseReserve(location: string): void {
  rmSync(pathOf(location), { force: true });
}

/**
 * Disk space that is held in a file beside the database. Even a deletion goes through the write-ahead log, which can only
 * be emptied if the database has room to grow by what the log holds. Without both, a full store could never shrink.
 */
export class Reserve {
  readonly #db: Connection;
  readonly #location: string;

  constructor(db: Connection, location: string) {
    this.#db = db;
    this.#location = location;
  }

  /** Commits work that adds data, but only with the reserve that this calls for. */
  grow<T>(work: () => T): T {
    const commit = (): T =>
      this.#db.transaction(() => {
        const result = work();
        this.#hold();
        return result;
      });
    try {
      return commit();
    } catch (error) {
      if (!mayBeFull(error)) throw error;
      this.spend();
      return commit();
    }
  }

  /** Makes all the room that there is, until the next `grow` or `settle`. */
  spend(): void {
    releaseReserve(this.#location);
    this.#db.checkpoint();
  }

  /** Empties the log, and holds no more than is then needed. */
  settle(): void {
    try {
      this.#db.checkpoint();
    } catch (error) {
      if (!mayBeFull(error)) throw error;
      this.spend();
    }
    const path = pathOf(this.#location);
    if (sizeOf(path) > this.#needed()) truncateSync(path, this.#needed());
    try {
      this.#hold();
    } catch (error) {
      // It holds what there is, and `grow` refuses until that is enough.
      if (!mayBeFull(error)) throw error;
    }
  }

  /** Throws unless there is room for an ordinary request beside the reserve. */
  probe(): void {
    this.grow(() => {
      this.#hold(LEAST);
      truncateSync(pathOf(this.#location), this.#needed());
      // A change that changes nothing, for what only a real commit can tell.
      this.#db.script(`PRAGMA user_version = ${this.#db.number('PRAGMA user_version')}`);
    });
  }

  #needed(): number {
    const bytes = this.#db.number('PRAGMA page_count') * this.#db.number('PRAGMA page_size');
    return LEAST + Math.max(0, bytes - sizeOf(this.#location));
  }

  #hold(more = 0): void {
    const path = pathOf(this.#location);
    const missing = this.#needed() + more - sizeOf(path);
    // Random, or a file system that compresses would set nothing aside.
    if (missing > 0) appendFileSync(path, randomBytes(missing), { mode: 0o600 });
  }
}
