import { snapshot } from '../define/arguments.ts';
import { stateOf } from '../define/state.ts';
import { read } from '../inspect/read.ts';
import type { CallSite } from '../stack/call-site.ts';
import { type Wrapped, wrapAt } from './wrap.ts';

/** What was being done: a message to wrap the cause with, or a function from the cause to a new error. */
export type Why<Cause = unknown> = string | ((cause: Cause) => Error);

/** The error that a `why` makes of a cause. */
export type Explained<W, Cause> = W extends (cause: never) => infer Made ? Made : Wrapped<Cause>;

/** Applies a `why`, with context. */
export function explain(site: CallSite, cause: unknown, why: Why<never>, context?: object): Error {
  if (typeof why !== 'function') return wrapAt(site, cause, why, context);
  const made: unknown = why(cause as never);
  if (made === undefined || made === null) {
    return wrapAt(site, cause, 'the function given as `why` returned no error', context);
  }
  if (context === undefined) return made as Error;
  const state = stateOf(made);
  // Only an error that was made for this cause is ours to add to. Any other may be a shared constant.
  if (!state || cause === undefined || read(made, 'cause') !== cause) return wrapAt(site, made, '', context);
  state.context = { ...snapshot(context), ...state.context };
  return made as Error;
}
