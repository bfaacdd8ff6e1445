import type { Target } from '@tracefault/core';
import type {} from 'vitest';

export { type Recording, recordReports } from './testing/record-reports.ts';
export { type MatcherResult, toFailWith } from './testing/to-fail-with.ts';

declare module 'vitest' {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the parameter must repeat Vitest's own
  interface Matchers<T = any> {
    /** Fails with a tree that holds `target`. Register it with `expect.extend({ toFailWith })`. */
    toFailWith(
      target: Target,
      context?: object,
    ): T extends PromiseLike<unknown> | (() => PromiseLike<unknown>) ? Promise<void> : void;
  }
}
