import { CorruptDatabase, NotYetErased, StoreFailed } from '../../errors.ts';

/** SQLite's primary result codes that mean a damaged file. */
const CORRUPT = [11, 26];
const BUSY = 5;
const IO_ERROR = 10;
const FULL = 13;

/** What the others mean to whoever runs the dashboard. */
const PROBLEMS: Record<number, string> = {
  [BUSY]: 'is locked by another process',
  8: 'is read-only',
  [IO_ERROR]: 'cannot be read or written; its disk may be full or failing',
  [FULL]: 'cannot grow because its disk is full; free some space, or restart with a lower --retention-size',
};

/** The same for what Node says of the reserve. */
const SYSTEM_CODES: Record<string, number> = { ENOSPC: FULL, EDQUOT: FULL, EFBIG: IO_ERROR, EROFS: 8 };

function codeOf(cause: unknown): number {
  const { rawCode = 0, code = '' } = (cause ?? {}) as { rawCode?: number; code?: string };
  return SYSTEM_CODES[code] ?? rawCode & 0xff;
}

/** Whether a write may have failed for want of room. A quota shows as an I/O error. */
export function mayBeFull(cause: unknown): boolean {
  return [FULL, IO_ERROR].includes(codeOf(cause));
}

/** Whether another connection holds the lock that was wanted. */
export const isLocked = (cause: unknown): boolean => codeOf(cause) === BUSY;

/** Turns what libsql threw into an `Unavailable` that names the file. */
export function explain(cause: unknown, location: string): Error {
  if (cause instanceof NotYetErased) return cause;
  if (CORRUPT.includes(codeOf(cause))) return new CorruptDatabase({ location }, { cause });
  return new StoreFailed({ problem: `the database ${location} ${PROBLEMS[codeOf(cause)] ?? 'failed'}` }, { cause });
}
