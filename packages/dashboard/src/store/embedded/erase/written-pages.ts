// Reads which pages have been written from the write-ahead log, by https://www.sqlite.org/fileformat2.html#walformat.
import { closeSync, openSync, readSync } from 'node:fs';
import type { Connection } from '../database/connection.ts';

const LOG_HEADER = 32;
const FRAME_HEADER = 24;
/** The log is emptied once it has so many frames. */
const MOST_FRAMES = 2000;

/** Follows the pages that a connection writes. Until `stop`, its log is emptied only after it has been read. */
export class WrittenPages {
  readonly #db: Connection;
  readonly #file: number;
  readonly #pages = new Set<number>();
  /** A log that has begun anew has another salt. */
  #salt = 0n;
  #frames = 0;

  constructor(db: Connection, location: string) {
    this.#db = db;
    this.#file = openSync(`${location}-wal`, 'r');
    db.watchLog(() => this.#read());
    this.take();
  }

  /** The pages that have been written since the last call. */
  take(): number[] {
    this.#read();
    const pages = [...this.#pages];
    this.#pages.clear();
    return pages;
  }

  /** Keeps the log short, as SQLite otherwise does by itself. */
  trimLog(): void {
    if (this.#frames > MOST_FRAMES) this.#db.checkpoint();
  }

  stop(): void {
    this.#db.watchLog(undefined);
    closeSync(this.#file);
  }

  #read(): void {
    const header = Buffer.alloc(LOG_HEADER);
    readSync(this.#file, header, 0, LOG_HEADER, 0);
    const frameSize = FRAME_HEADER + header.readUInt32BE(8);
    const salt = header.readBigUInt64BE(16);
    if (salt !== this.#salt) [this.#salt, this.#frames] = [salt, 0];

    for (let frame = this.#frames; ; frame++) {
      const isThere = readSync(this.#file, header, 0, FRAME_HEADER, LOG_HEADER + frame * frameSize) === FRAME_HEADER;
      if (!isThere || header.readBigUInt64BE(8) !== salt) return;
      this.#pages.add(header.readUInt32BE(0));
      // Frames after the last commit were rolled back, and will be written over.
      const isCommit = header.readUInt32BE(4) > 0;
      if (isCommit) this.#frames = frame + 1;
    }
  }
}
