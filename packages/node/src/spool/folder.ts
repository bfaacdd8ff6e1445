import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { safely } from '@tracefault/core/internal';
import { now, randomHex } from '@tracefault/otel/internal';
import { SPOOL_VERSION } from './format.ts';
import { LEFT, isAbandoned, ownerName } from './owners.ts';

/** A file of this SDK's. Its name says when it was written and for how many occurrences, so that counting reads none. */
export interface SpoolFile {
  name: string;
  time: number;
  count: number;
  bytes: number;
}

/** Nothing stays on disk for longer. */
export const LONGEST_MS = 7 * 24 * 3_600_000;

const FOLDER_NAME = /-[\da-f]{16}$/;
const DRAFT = 'draft';
const FILE_NAME = /^(\d{13})-[\da-z]+-(\d+)\.v(\d+)\.ndjson$/;

/** The spool on disk for one service and endpoint. Only `write`, `append` and `read` throw. */
export class SpoolFolder {
  readonly path: string;
  /** A folder in the shared temporary one, where another user could have put something first. */
  readonly #unsafeBase: string | undefined;
  #owner = ownerName();
  #written = 0;

  constructor(dir: string | undefined, service: string, endpoint: string) {
    const base = dir ? resolve(dir) : join(tmpdir(), `tracefault-${process.getuid?.() ?? 'spool'}`);
    const key = createHash('sha256').update(`${service}\n${endpoint}`).digest('hex').slice(0, 16);
    this.path = join(base, `${service.replace(/[^\w-]/g, '_').slice(0, 40)}-${key}`);
    this.#unsafeBase = dir ? undefined : base;
  }

  /** Writes one file. If that fails, nothing of it stays. */
  write(text: string, count: number, time: number = now()): SpoolFile {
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

  /** Adds to a file. One that has been cleaned away is made again, with `header`. */
  append(name: string, text: string, header: string): void {
    const path = this.#pathOf(name);
    if (fs.existsSync(path)) fs.appendFileSync(path, text);
    else fs.writeFileSync(this.#prepare(name), header + text, { mode: 0o600 });
  }

  /** Deletes what is too old in the folders of other services and endpoints, which may never be opened again. */
  sweep(): void {
    const base = dirname(this.path);
    const list = (folder: string): string[] =>
      (safely(() => fs.readdirSync(folder)) ?? []).map((name) => join(folder, name));
    const isSafe = safely(() => this.#checkBase() ?? true);
    const others = isSafe ? list(base).filter((folder) => folder !== this.path && FOLDER_NAME.test(folder)) : [];
    for (const owner of others.flatMap(list)) {
      const old = list(owner).filter((file) => now() - Number(FILE_NAME.exec(basename(file))?.[1]) > LONGEST_MS);
      for (const file of old) safely(() => fs.unlinkSync(file));
      if (old.length > 0) safely(() => fs.rmdirSync(owner));
    }
  }

  /** Replaces a file with what is left of it, in its place in the order. If that fails, the file stays as it is. */
  shorten(file: SpoolFile, text: string, count: number): SpoolFile {
    const name = file.name.replace(/\d+(?=\.v\d+\.ndjson$)/, String(count));
    try {
      fs.writeFileSync(this.#prepare(DRAFT), text, { mode: 0o600 });
      // In two steps, so that a process that dies here never leaves both the long and the short file.
      fs.renameSync(this.#pathOf(DRAFT), this.#pathOf(file.name));
      fs.renameSync(this.#pathOf(file.name), this.#pathOf(name));
      return { name, time: file.time, count, bytes: Buffer.byteLength(text) };
    } catch {
      this.delete(DRAFT);
      return file;
    }
  }

  read(name: string): string {
    return fs.readFileSync(this.#pathOf(name), 'utf8');
  }

  delete(name: string): void {
    safely(() => fs.unlinkSync(this.#pathOf(name)));
  }

  /** Takes over the files of owners that are gone, and measures those of the living. A rename has one winner. */
  scan(): { adopted: SpoolFile[]; othersBytes: number; newer: number } {
    const found = { adopted: [] as SpoolFile[], othersBytes: 0, newer: 0 };
    // A process that has outlived its ending takes its folder back.
    if (this.#owner.startsWith(LEFT)) this.#moveTo(ownerName());
    safely(() => fs.utimesSync(join(this.path, this.#owner), now() / 1000, now() / 1000));
    const owners = safely(() => {
      this.#checkBase();
      return fs.readdirSync(this.path);
    });
    for (const owner of owners ?? []) {
      if (owner === this.#owner) continue;
      const folder = join(this.path, owner);
      const abandoned = safely(() => isAbandoned(owner, fs.statSync(folder).mtimeMs));
      for (const name of safely(() => fs.readdirSync(folder)) ?? []) {
        const [, time, count, version] = FILE_NAME.exec(name) ?? [];
        if (abandoned && name === DRAFT) safely(() => fs.unlinkSync(join(folder, name)));
        if (Number(version) > SPOOL_VERSION) found.newer++;
        if (Number(version) !== SPOOL_VERSION) continue;
        safely(() => {
          const bytes = fs.statSync(join(folder, name)).size;
          if (abandoned) {
            fs.renameSync(join(folder, name), this.#prepare(name));
            found.adopted.push({ name, time: Number(time), count: Number(count), bytes });
          } else found.othersBytes += bytes;
        });
      }
      if (abandoned) safely(() => fs.rmdirSync(folder));
    }
    found.adopted.sort((a, b) => (a.name < b.name ? -1 : 1));
    return found;
  }

  /** Removes our folder or, if files are left in it, offers them to the next process. */
  leave(): void {
    safely(() => fs.rmdirSync(join(this.path, this.#owner)));
    // We follow the folder: a later `exit` listener can still report, and what is acknowledged then must be deleted.
    this.#moveTo(LEFT + randomHex(8));
  }

  /** The path for one of our files. The folder is made each time, as temporary folders get cleaned. */
  #prepare(name: string): string {
    if (this.#unsafeBase) fs.mkdirSync(this.#unsafeBase, { recursive: true, mode: 0o700 });
    this.#checkBase();
    fs.mkdirSync(join(this.path, this.#owner), { recursive: true, mode: 0o700 });
    return this.#pathOf(name);
  }

  #pathOf(name: string): string {
    return join(this.path, this.#owner, name);
  }

  #moveTo(owner: string): void {
    safely(() => {
      fs.renameSync(join(this.path, this.#owner), join(this.path, owner));
      this.#owner = owner;
    });
  }

  #checkBase(): void {
    if (!this.#unsafeBase || !process.getuid) return;
    const stats = fs.lstatSync(this.#unsafeBase);
    if (!stats.isDirectory() || stats.uid !== process.getuid() || stats.mode & 0o022) {
      throw new Error(`${this.#unsafeBase} is not a folder that only this user can change`);
    }
  }
}
