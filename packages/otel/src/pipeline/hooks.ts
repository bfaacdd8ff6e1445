import { summarize } from '@tracefault/core';
import { read } from '@tracefault/core/internal';
import { type Ledger, warn } from './ledger.ts';

/** Runs one of the app's hooks. One that throws, or that is reached from inside a hook, gives `undefined`. */
export type HookRunner = <T>(name: string, hook: () => T) => T | undefined;

/** A hook runner that notes failures in `ledger`. */
export function createHookRunner(ledger: Ledger): HookRunner {
  let running = false;
  return (name, hook) => {
    // A hook that logs, through a logger that reports, would otherwise never end.
    if (running) return undefined;
    const note = (error: unknown): void => warn(ledger, `${name} threw: ${summarize(error)}`);
    try {
      running = true;
      const result = hook();
      if (typeof read(result, 'then') !== 'function') return result;
      (result as PromiseLike<unknown>).then(undefined, note);
    } catch (error) {
      note(error);
    } finally {
      running = false;
    }
    return undefined;
  };
}
