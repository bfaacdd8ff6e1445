import { type SameTiming, isThenable, outcomeOf } from '../value/timing.ts';
import { assemble } from '../wrap/assemble.ts';
import { WRAP } from '../wrap/wrap.ts';
import { isResult } from './result.ts';

/** How a `scope` is told what to clean up. */
export interface Cleanups {
  /** Runs when the scope ends, however it ends. */
  defer: (cleanup: () => unknown) => void;
  /** Runs only if the body, or a cleanup that ran before this one, has failed. A failed `Result` counts. */
  onError: (undo: (error: unknown) => unknown) => void;
}

interface Ending {
  value?: unknown;
  /** Boxed, because `undefined` can be thrown. */
  failure?: { error: unknown; thrown: boolean };
}

/**
 * Runs a function and then its cleanups, last in, first out. A failing cleanup never hides the first error: that is
 * thrown under a plain wrap whose `suppressed` is the cleanup's. Where a cleanup is async, make the body async too.
 *
 * @example
 * ```ts
 * await scope(async ({ defer, onError }) => {
 *   const file = await open(path, 'wx');
 *   onError(() => rm(path));
 *   defer(() => file.close());
 *   await file.writeFile(data);
 * });
 * ```
 */
export function scope<T>(body: (cleanups: Cleanups) => T): SameTiming<T, Awaited<T>> {
  const stack: ((ending: Ending) => unknown)[] = [];
  let isOver = false;
  const push = (name: string, fn: unknown, step: (ending: Ending) => unknown): void => {
    if (typeof fn !== 'function') throw new TypeError(`scope: ${name} takes a function; write ${name}(() => …)`);
    if (isOver) throw new TypeError(`scope: ${name} was called after its scope had ended; is an await missing?`);
    stack.push(step);
  };
  const cleanups: Cleanups = {
    defer: (cleanup) => push('defer', cleanup, () => cleanup()),
    onError: (undo) => push('onError', undo, ({ failure }) => failure && undo(failure.error)),
  };

  const unwind = (ending: Ending): unknown => {
    for (let step; (step = stack.pop());) {
      const run = step.bind(undefined, ending);
      const pending = outcomeOf(
        'scope',
        run,
        () => {},
        (error) => fail(ending, error),
      );
      if (isThenable(pending)) return pending.then(() => unwind(ending));
    }
    isOver = true;
    if (ending.failure?.thrown) throw ending.failure.error;
    return ending.value;
  };
  return outcomeOf(
    'scope',
    () => body(cleanups),
    (value) =>
      unwind({ value, failure: isResult(value) && !value.ok ? { error: value.error, thrown: false } : undefined }),
    (error) => unwind({ failure: { error, thrown: true } }),
  ) as SameTiming<T, Awaited<T>>;
}

function fail(ending: Ending, error: unknown): void {
  const first = ending.failure;
  // An undo that throws the error again has added nothing.
  if (first && !Object.is(first.error, error)) {
    const carrier = assemble({ name: 'Fault', traits: WRAP, ownMessage: '', causes: [first.error] });
    error = Object.assign(carrier, { suppressed: error ?? String(error) });
  }
  ending.failure = { error, thrown: true };
}
