import { closeSync, openSync } from 'node:fs';
import { resolve } from 'node:path';
import { Unavailable } from '@tracefault/core';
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

/** Copies the store in a folder into a new or empty file, as it is at this moment, also while it is written to. */
export function copyStore(dir: string, target: string): Backup {
  const db = openForReading(resolve(dir, 'tracefault.db'));
  try {
    closeSync(openSync(target, 'a', 0o600));
    // As bytes, since a connection escapes text.
    db.run('VACUUM INTO CAST(? AS TEXT)', Buffer.from(target));
    return check(target);
  } catch (error) {
    throw new Unavailable(
      `cannot copy the store: ${mayBeFull(error) ? "the copy's disk is full or failing" : (error as Error).message}`,
    );
  } finally {
    db.close();
  }
}
