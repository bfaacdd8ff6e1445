import assert from 'node:assert/strict';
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
  env: NodeJS.ProcessEnv = {},
): Promise<[T, Delivered]> {
  const url = new URL(`programs/${program}.js`, import.meta.url);
  return withSink((endpoint) => measureIn<T>(url, [name, endpoint, ...args.map(String)], { ...env, TMPDIR: scratch }));
}

/** Gives what a program printed, and fails unless it has delivered exactly `errors`. */
export async function runDelivering<T>(errors: number, ...[program, args]: Parameters<typeof run>): Promise<T> {
  const [result, delivered] = await run<T>(program, args);
  assert.equal(delivered.errors, errors, `${args[0]} did not deliver every error`);
  return result;
}
