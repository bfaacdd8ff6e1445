import { attempt } from '@tracefault/core';
import { isResult } from '@tracefault/core/internal';

/** Runs a task to its end. A throw, a rejection and a failed `Result` all count as its failure. */
export async function outcomeOf(
  task: (() => unknown) | PromiseLike<unknown>,
): Promise<{ value?: unknown; error?: unknown; ok: boolean }> {
  const outcome = await attempt(() => Promise.resolve(typeof task === 'function' ? task() : task));
  return outcome.ok && isResult(outcome.value) ? outcome.value : outcome;
}
