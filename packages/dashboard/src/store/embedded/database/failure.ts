import { CorruptDatabase, StoreFailed } from '../../errors.ts';

/** SQLite's primary result codes that mean a damaged file. */
const CORRUPT = [11, 26];

/** What the others mean to whoever runs the dashboard. */
const PROBLEMS: Record<number, string> = {
  5: 'is locked by another process',
  8: 'is read-only',
  10: 'cannot be read or written; its disk may be full or failing',
  13: 'cannot grow because its disk is full; free some space, or keep less',
};

/** Turns what libsql threw into an `Unavailable` that names the file. */
export function explain(cause: unknown, location: string): Error {
  const code = ((cause as { rawCode?: number } | undefined)?.rawCode ?? 0) & 0xff;
  if (CORRUPT.includes(code)) return new CorruptDatabase({ location }, { cause });
  return new StoreFailed({ problem: `the database ${location} ${PROBLEMS[code] ?? 'failed'}` }, { cause });
}
