import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { summarize } from '@tracefault/core';
import { safely } from '@tracefault/core/internal';
import { now, randomHex } from '@tracefault/otel/internal';
import { VERSIONS } from './format.ts';
import { LEFT, isAbandoned, ownerName } from './owners.ts';

/** A file of this SDK's. Its name says when it was written and for how many occurrences, so that counting reads none. */
export interface SpoolFile {
  name: string;
  time: number;
  count: number;
  bytes: number;
}

/** The folder of one service and endpoint. */
export interface SpoolPlace {
  path: string;
  /** Its parent, if that is in the shared temporary folder, where another user could have put something first. */
  unsafeBase?: string;
}

/** Where the errors of a service wait for an endpoint. */
export function findSpoolPlace(dir: string | undefined, service: string, endpoint: string): SpoolPlace {
  const base = dir ? resolve(dir) : join(tmpdir(), `tracefault-${process.getuid?.() ?? 'spool'}`);
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256');
  const key = hash.update(`${service}\n${endpoint}`).digest('hex').slice(0, 16);
  const path = join(base, `${service.replace(/[^\w-]/g, '_').slice(0, 40)}-${key}`);
  return { path, unsafeBase: dir ? undefined : base };
}

/** Throws if the base of a spool in the temporary folder is not the user's own. */
export function checkBase(unsafeBase: string | undefined): void {
  if (!unsafeBase || !process.getuid) return;
  const stats = fs.lstatSync(unsafeBase);
  if (!stats.isDirectory() || stats.uid !== process.getuid() || stats.mode & 0o022) {
    throw new Error(`${unsafeBase} is not a folder that only this user can change`);
  }
}

const DRAFT = 'draft';
/** A file's time, its count and its version. */
export const FILE_NAME = /^(\d{13})-[\da-z]+-(\d+)\.v(\d+)\.ndjson$/;

/** One owner's part of the spool on disk. Only `write`, `open`, `take` and `read` throw. */
export class SpoolFolder {
  readonly path: string;
  readonly #unsafeBase: string | undefined;
  /** Keeps the names of our files apart from those that we take over. */
  readonly #mark = randomHex(3);
  #owner: string;
  #written = 0;
  #isPrepared = false;

  constructor({ path, unsafeBase }: SpoolPlace, owner: string = ownerName()) {
    this.path = path;
    this.#unsafeBase = unsafeBase;
    this.#owner = owner;
  }

  /** Writes one file. If that fails, nothing of it stays. */
  write(text: string, count: number, time: number, version: number): SpoolFile {
    const name = this.#newName(count, time, version);
    const data = Buffer.from(text);
    try {
      fs.writeFileSync(this.#prepare(name), data, { mode: 0o600, flag: 'wx' });
    } catch (error) {
      this.delete(name);
      throw error;
    }
    return { name, time, count, bytes: data.length };
  }

  /** Makes an empty file for snapshots. */
  open(): { name: string; descriptor: number } {
    const name = this.#newName(1, now(), VERSIONS.snapshots);
    const create = (path: string): number => fs.openSync(path, 'wx+', 0o600);
    // This is part of `capture`, and the folder is mostly still there.
    const descriptor = this.#isPrepared ? safely(() => create(this.pathOf(name))) : undefined;
    return { name, descriptor: descriptor ?? create(this.#prepare(name)) };
  }

  /** Moves another owner's file here. */
  take(path: string): void {
    fs.renameSync(path, this.#prepare(basename(path)));
  }

  /** Replaces a file with what is left of it, in its place in the order. If that fails, the file stays as it is. */
  shorten(file: SpoolFile, text: string, count: number): SpoolFile {
    const name = file.name.replace(/\d+\.v\d+(?=\.ndjson$)/, `${count}.v${VERSIONS.records}`);
    try {
      fs.writeFileSync(this.#prepare(DRAFT), text, { mode: 0o600 });
      // In two steps, so that a process that dies here never leaves both the long and the short file.
      fs.renameSync(this.pathOf(DRAFT), this.pathOf(file.name));
      fs.renameSync(this.pathOf(file.name), this.pathOf(name));
      return { name, time: file.time, count, bytes: Buffer.byteLength(text) };
    } catch {
      this.delete(DRAFT);
      return file;
    }
  }

  read(name: string): string {
    return fs.readFileSync(this.pathOf(name), 'utf8');
  }

  delete(name: string): void {
    safely(() => fs.unlinkSync(this.pathOf(name)));
  }

  /** Shows other processes that our folder's owner lives. */
  touch(): void {
    safely(() => fs.utimesSync(join(this.path, this.#owner), now() / 1000, now() / 1000));
  }

  /** Takes over the files of owners that are gone, and measures those of the living. A rename has one winner. */
  scan(): { adopted: SpoolFile[]; othersBytes: number; newer: number } {
    const found = { adopted: [] as SpoolFile[], othersBytes: 0, newer: 0 };
    // A process that has outlived its ending takes its folder back.
    if (this.#owner.startsWith(LEFT)) this.#moveTo(ownerName());
    this.touch();
    const owners = safely(() => {
      checkBase(this.#unsafeBase);
      return fs.readdirSync(this.path);
    });
    for (const owner of owners ?? []) {
      if (owner === this.#owner) continue;
      const folder = join(this.path, owner);
      const abandoned = safely(() => isAbandoned(owner, fs.statSync(folder).mtimeMs));
      for (const name of safely(() => fs.readdirSync(folder)) ?? []) {
        const [, time, count, version] = FILE_NAME.exec(name) ?? [];
        if (abandoned && name === DRAFT) safely(() => fs.unlinkSync(join(folder, name)));
        if (Number(version) > VERSIONS.snapshots) found.newer++;
        if (!version || Number(version) > VERSIONS.snapshots) continue;
        safely(() => {
          const bytes = fs.statSync(join(folder, name)).size;
          if (abandoned) {
            this.take(join(folder, name));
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

  /** The path of one of our files. */
  pathOf(name: string): string {
    return join(this.path, this.#owner, name);
  }

  /** The cause of a write that has failed, and its remedy. */
  explain(error: unknown): string {
    const why = (error as NodeJS.ErrnoException).code ?? summarize(error);
    const remedy =
      why === 'ERR_ACCESS_DENIED' ? 'allow that with --allow-fs-write' : 'set spool.dir to a private folder';
    return `the spool ${this.path} cannot be written (${why}), so errors wait in memory; ${remedy}, or set spool to false`;
  }

  #newName(count: number, time: number, version: number): string {
    return `${time}-${(this.#written++).toString(36).padStart(6, '0')}${this.#mark}-${count}.v${version}.ndjson`;
  }

  /** The path for one of our files. The folder is made each time, as temporary folders get cleaned. */
  #prepare(name: string): string {
    if (this.#unsafeBase) fs.mkdirSync(this.#unsafeBase, { recursive: true, mode: 0o700 });
    checkBase(this.#unsafeBase);
    fs.mkdirSync(join(this.path, this.#owner), { recursive: true, mode: 0o700 });
    this.#isPrepared = true;
    return this.pathOf(name);
  }

  #moveTo(owner: string): void {
    safely(() => {
      fs.renameSync(join(this.path, this.#owner), join(this.path, owner));
      this.#owner = owner;
    });
  }
}
