import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { safely } from '@tracefault/core/internal';
import { randomHex } from '@tracefault/otel/internal';
import { SPOOL_VERSION } from './format.ts';
import { LEFT, isAbandoned, ownerName } from './owners.ts';

/** A file of this SDK's. Its name says when it was written and for how many occurrences, so that counting reads none. */
export interface SpoolFile {
  name: string;
  time: number;
  count: number;
  bytes: number;
}

const FILE_NAME = /^(\d{13})-[\da-z]+-(\d+)\.v(\d+)\.ndjson$/;

/** The spool on disk for one service and endpoint. Only `write` and `read` throw. */
export class SpoolFolder {
  readonly path: string;
  /** A folder in the shared temporary one, where another user could have put something first. */
  readonly #unsafeBase: string | undefined;
  readonly #owner = ownerName();
  #written = 0;

  constructor(dir: string | undefined, service: string, endpoint: string) {
    const base = dir ? resolve(dir) : join(tmpdir(), `tracefault-${process.getuid?.() ?? 'spool'}`);
    const key = createHash('sha256').update(`${service}\n${endpoint}`).digest('hex').slice(0, 16);
    this.path = join(base, `${service.replace(/[^\w-]/g, '_').slice(0, 40)}-${key}`);
    this.#unsafeBase = dir ? undefined : base;
  }

  /** Writes one file. If that fails, nothing of it stays. */
  write(text: string, count: number): SpoolFile {
    const time = Date.now();
    const name = `${time}-${(this.#written++).toString(36).padStart(6, '0')}${randomHex(3)}-${count}.v${SPOOL_VERSION}.ndjson`;
    const data = Buffer.from(text);
    try {
      fs.writeFileSync(this.#prepare(name), data, { mode: 0o600, flag: 'wx' });
    } catch (error) {
      this.delete(name);
      throw error;
    }
    return { name, time, count, bytes: data.length };
  }

  read(name: string): string {
    return fs.readFileSync(join(this.path, this.#owner, name), 'utf8');
  }

  delete(name: string): void {
    safely(() => fs.unlinkSync(join(this.path, this.#owner, name)));
  }

  /** Takes over the files of owners that are gone, and measures those of the living. A rename has one winner. */
  scan(): { adopted: SpoolFile[]; othersBytes: number; newer: number } {
    const found = { adopted: [] as SpoolFile[], othersBytes: 0, newer: 0 };
    safely(() => fs.utimesSync(join(this.path, this.#owner), new Date(), new Date()));
    for (const owner of safely(() => (this.#checkBase(), fs.readdirSync(this.path))) ?? []) {
      if (owner === this.#owner) continue;
      const folder = join(this.path, owner);
      const abandoned = safely(() => isAbandoned(owner, fs.statSync(folder).mtimeMs));
      for (const name of safely(() => fs.readdirSync(folder)) ?? []) {
        const [, time, count, version] = FILE_NAME.exec(name) ?? [];
        if (Number(version) > SPOOL_VERSION) found.newer++;
        if (Number(version) !== SPOOL_VERSION) continue;
        safely(() => {
          const bytes = fs.statSync(join(folder, name)).size;
          if (!abandoned) return (found.othersBytes += bytes);
          fs.renameSync(join(folder, name), this.#prepare(name));
          return found.adopted.push({ name, time: Number(time), count: Number(count), bytes });
        });
      }
      if (abandoned) safely(() => fs.rmdirSync(folder));
    }
    found.adopted.sort((a, b) => (a.name < b.name ? -1 : 1));
    return found;
  }

  /** Removes our folder or, if files are left in it, offers them to the next process. */
  leave(): void {
    const folder = join(this.path, this.#owner);
    safely(() => fs.rmdirSync(folder));
    safely(() => fs.renameSync(folder, join(this.path, LEFT + randomHex(8))));
  }

  /** The path for one of our files. The folder is made each time, as temporary folders get cleaned. */
  #prepare(name: string): string {
    if (this.#unsafeBase) fs.mkdirSync(this.#unsafeBase, { recursive: true, mode: 0o700 });
    this.#checkBase();
    fs.mkdirSync(join(this.path, this.#owner), { recursive: true, mode: 0o700 });
    return join(this.path, this.#owner, name);
  }

  #checkBase(): void {
    if (!this.#unsafeBase || !process.getuid) return;
    const stats = fs.lstatSync(this.#unsafeBase);
    if (!stats.isDirectory() || stats.uid !== process.getuid() || stats.mode & 0o022) {
      throw new Error(`${this.#unsafeBase} is not a folder that only this user can change`);
    }
  }
}
