// The program that makes a backup's copy. It is a process of its own because a copy cannot be interrupted from within,
// and because libsql keeps a file open until its process ends, in which time Windows cannot rename it.
import { summarize } from '@tracefault/core';
import type { Backup } from '../store/embedded/copy.ts';

/** What it prints, as JSON. */
export type CopyResult = Backup | { problem: string };

const [dir, target] = process.argv.slice(2) as [string, string];
const result: CopyResult = await import('../store/embedded/copy.ts')
  .then(({ copyStore }) => copyStore(dir, target))
  .catch((error: unknown) => ({ problem: summarize(error) }));
process.stdout.write(JSON.stringify(result));
