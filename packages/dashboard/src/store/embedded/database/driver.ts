import { Unavailable } from '@tracefault/core';

/** Loads libsql, which has a native binary for only some platforms. */
async function load<T>(driver: Promise<{ default: T }>): Promise<T> {
  try {
    return (await driver).default;
  } catch (error) {
    const isLeftOut = (error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND';
    throw new Unavailable(
      `the embedded store has no SQLite binary that loads on ${process.platform} ${process.arch}` +
        (isLeftOut ? '' : ` (${String((error as Error).message).split('\n')[0]})`) +
        '; install again here with optional dependencies, use an x64 build of Node or a Linux container, or give --store a clickhouse:// URL',
    );
  }
}

/** SQLite, on the calling thread. */
export const Database = await load(import('libsql'));

/** SQLite, with its work on another thread. */
export const AsyncDatabase = await load(import('libsql/promise'));
