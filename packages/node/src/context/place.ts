import type { AsyncLocalStorage } from 'node:async_hooks';
import { type Context, createContextKey, propagation, trace } from '@opentelemetry/api';
import { apiGlobal } from '@tracefault/otel/internal';
import { type Work, carried } from './scopes.ts';

/** All that says whose work is running. */
export interface Place {
  work: Work;
  /** What OpenTelemetry's context manager holds. */
  traced: Context | undefined;
}

/** Where OpenTelemetry's HTTP instrumentation keeps a request's span for frameworks. Context keys are global symbols. */
export const RPC_METADATA = createContextKey('OpenTelemetry SDK Context Key RPC_METADATA');

/** The API can only enter a context around a call, which would show in the app's stacks. Another manager is left alone. */
function tracedStorage(): AsyncLocalStorage<Context | undefined> | undefined {
  return (apiGlobal()?.context as { _asyncLocalStorage?: AsyncLocalStorage<Context | undefined> })?._asyncLocalStorage;
}

/** Whether a place can hold OpenTelemetry's context. */
export function canEnterContext(): boolean {
  return !!tracedStorage();
}

/** The place of the running code. */
export function here(): Place {
  return { work: carried.work.getStore(), traced: tracedStorage()?.getStore() };
}

function enter({ work, traced }: Place): void {
  carried.work.enterWith(work);
  if (tracedStorage()?.getStore() !== traced) tracedStorage()?.enterWith(traced);
}

/** Makes the rest of the running callback part of `work`, and of no trace. */
export function leaveFor(work: Work): void {
  enter(placeApart(work));
}

/** The place that an exception has just left. Node has restored the one around it by the time that anybody hears. */
let thrownIn: Place | undefined;

/** Goes back to the place of the callback that has thrown, if one has, so that a crash has its context. */
export function enterPlaceOfThrow(): void {
  if (thrownIn) enter(thrownIn);
  thrownIn = undefined;
}

/** Calls a function in another place. */
export function callAt(place: Place, fn: (...args: never[]) => unknown, self: unknown, args: unknown[]): unknown {
  const outer = here();
  let hasReturned = false;
  // No `catch`: Node would show the line that throws again as the place of the crash.
  try {
    enter(place);
    const result: unknown = Reflect.apply(fn, self, args);
    hasReturned = true;
    return result;
  } finally {
    enter(outer);
    if (!hasReturned && !thrownIn) {
      thrownIn = place;
      void Promise.resolve().then(() => (thrownIn = undefined));
    }
  }
}

/** The place for a piece of work that has nothing to do with the running code. */
export function placeApart(work: Work): Place {
  const { traced } = here();
  const isInTrace = traced && (trace.getSpan(traced) ?? propagation.getBaggage(traced));
  return {
    work,
    traced: isInTrace ? propagation.deleteBaggage(trace.deleteSpan(traced)).deleteValue(RPC_METADATA) : traced,
  };
}
