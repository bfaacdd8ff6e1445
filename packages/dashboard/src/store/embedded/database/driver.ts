import { Unavailable } from '@tracefault/core';

function explain(error: NodeJS.ErrnoException): never {
  const reason = error.code === 'MODULE_NOT_FOUND' ? '' : ` (${String(error.message).split('\n')[0]})`;
  throw new Unavailable(
    `the embedded store has no SQLite binary that loads on ${process.platform} ${process.arch}${reason}; install again here with optional dependencies, use an x64 build of Node or a Linux container, or give --store a clickhouse:// URL`,
  );
}

/** SQLite. libsql has a native binary for only some platforms. */
export const { default: Database } = await import('libsql').catch(explain);
