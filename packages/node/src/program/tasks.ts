import { attempt } from '@tracefault/core';
import { isResult } from '@tracefault/core/internal';
import { client } from '@tracefault/otel/internal';
import { runningClient } from '../client/client.ts';
import { withContext } from '../context/with-context.ts';
import { formatError } from './format-error.ts';

/**
 * Runs a program's main function. A failure is reported, printed to stderr as a tree with source lines, and sets the
 * exit code to 1. A number that the function returns becomes the exit code. It flushes, and never rejects.
 *
 * @example
 * ```ts
 * await runMain(async () => migrate(mustEnv('DATABASE_URL')));
 * ```
 */
export async function runMain(main: () => unknown): Promise<void> {
  const { ok, value, error } = await outcomeOf(main);
  if (!ok) {
    client().reporter.record(error, { how: 'captured', severity: 'fatal' });
    const color =
      (process.stderr.isTTY || 'FORCE_COLOR' in process.env) &&
      process.getBuiltinModule('node:tty').WriteStream.prototype.hasColors();
    process.stderr.write(`${formatError(error, { color })}\n`);
    process.exitCode = 1;
  } else if (Number.isInteger(value)) process.exitCode = value as number;
  await (runningClient()?.lastWords.sayAsync() ?? client().flush());
}

/**
 * Starts a task that nobody waits for. Its failure is reported, in the trace that started it, instead of crashing the
 * process or failing the request. The promise resolves when the task has ended, and never rejects.
 *
 * @example
 * ```ts
 * void background(() => sendWelcomeMail(user), { userId: user.id });
 * ```
 */
export function background(task: (() => unknown) | PromiseLike<unknown>, context: object = {}): Promise<void> {
  return withContext(context, async () => {
    const { ok, error } = await outcomeOf(task);
    if (!ok) client().reporter.record(error, { how: 'captured', handled: false, failSpan: false });
  });
}

/** Runs a task to its end. A throw, a rejection and a failed `Result` all count as its failure. */
async function outcomeOf(
  task: (() => unknown) | PromiseLike<unknown>,
): Promise<{ value?: unknown; error?: unknown; ok: boolean }> {
  const outcome = await attempt(() => Promise.resolve(typeof task === 'function' ? task() : task));
  return outcome.ok && isResult(outcome.value) ? outcome.value : outcome;
}
