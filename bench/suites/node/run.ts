import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { measureIn } from '../../harness/children.ts';
import { type Delivered, withSink } from './sink.ts';

/** The programs' temporary folder, which holds the default spool. */
export const scratch = mkdtempSync(join(tmpdir(), 'tracefault-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** Runs one of `programs/` with an SDK in a new process. Gives what it printed, and what it delivered. */
export function run<T>(
  program: string,
  [name, ...args]: readonly [string, ...(string | number)[]],
): Promise<[T, Delivered]> {
  const url = new URL(`programs/${program}.js`, import.meta.url);
  return withSink((endpoint) => measureIn<T>(url, [name, endpoint, ...args.map(String)], { TMPDIR: scratch }));
}
