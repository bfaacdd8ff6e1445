import { inspect, isDeepStrictEqual } from 'node:util';
import { type Result, type Target, attempt, contextOf, hasError } from '@tracefault/core';
import { isError, isResult, read } from '@tracefault/core/internal';
import { formatError } from '../program/format-error.ts';

/** What a matcher of Vitest or Jest returns. */
export interface MatcherResult {
  pass: boolean;
  message(): string;
}

/**
 * A matcher for Vitest and Jest: the function, promise, `Result` or error fails with a tree that holds `target`, and
 * that has the given context. When it does not, the test shows the whole chain. Await it for async work.
 *
 * @example
 * ```ts
 * expect.extend({ toFailWith });
 * await expect(loadProfile('42')).toFailWith(UserNotFound, { id: '42' });
 * ```
 */
export function toFailWith(
  received: unknown,
  target: Target,
  context: object = {},
): MatcherResult | Promise<MatcherResult> {
  if (isError(received)) return judge({ ok: false, error: received }, target, context);
  const outcome: unknown = attempt(() => (typeof received === 'function' ? (received as () => unknown)() : received));
  const finish = (result: Result<unknown>): MatcherResult =>
    judge(result.ok && isResult(result.value) ? result.value : result, target, context);
  return outcome instanceof Promise ? outcome.then(finish) : finish(outcome as Result<unknown>);
}

function judge(result: Result<unknown>, target: Target, context: object): MatcherResult {
  const entries = Object.entries(context);
  const name = nameOf(target);
  const expected = `${name}${entries.length > 0 ? ` and context ${inspect(context)}` : ''}`;
  if (result.ok)
    return { pass: false, message: () => `expected a failure with ${expected}, but it gave ${inspect(result.value)}` };

  const actual = contextOf(result.error);
  const pass =
    hasError(result.error, target) && entries.every(([key, value]) => isDeepStrictEqual(read(actual, key), value));
  return {
    pass,
    message: () => `expected ${pass ? 'no' : 'a'} failure with ${expected}, but got:\n\n${formatError(result.error)}`,
  };
}

function nameOf(target: Target): string {
  if (typeof target === 'function') return target.name || 'a predicate';
  return isError(target) ? target.name : inspect(target);
}
