import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { Conflict, Unavailable } from '@tracefault/core';
import { mayBeFull } from './database/failure.ts';
import { openForReading } from './database/open.ts';

/** What a backup holds. */
export interface Backup {
  issues: number;
  events: number;
}

function check(location: string): Backup {
  const copy = openForReading(location);
  try {
    const [verdict] = copy.row<[string]>('PRAGMA quick_check')!;
    if (verdict !== 'ok') throw new Error(`the copy is damaged: ${verdict}`);
    return { issues: copy.number('SELECT count(*) FROM issues'), events: copy.number('SELECT count(*) FROM events') };
  } finally {
    copy.close();
  }
}

/** Copies the store in a folder as it is at this moment, also while it is written to. `file` appears only when whole. */
export function backUp(dir: string, file: string): Backup {
  if (existsSync(file)) throw new Conflict(`${file} is already there; name a new file`);
  const db = openForReading(resolve(dir, 'tracefault.db'));
  const partial = resolve(`${file}.${process.pid}.partial`);
  let handle: number | undefined;
  try {
    handle = openSync(partial, 'wx', 0o600);
    // As bytes, since a connection escapes text.
    db.run('VACUUM INTO CAST(? AS TEXT)', Buffer.from(partial));
    fsyncSync(handle);
    const backup = check(partial);
    renameSync(partial, file);
    return backup;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const reason = code === 'ENOENT' ? 'its folder does not exist' : message;
    throw new Unavailable(`cannot write ${file}: ${mayBeFull(error) ? 'its disk is full or failing' : reason}`);
  } finally {
    db.close();
    if (handle !== undefined) closeSync(handle);
    if (handle !== undefined) rmSync(partial, { force: true });
  }
}
