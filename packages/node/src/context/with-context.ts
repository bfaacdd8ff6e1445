import { trace } from '@opentelemetry/api';
import { parseStack } from '@tracefault/core';
import { isObject, snapshot } from '@tracefault/core/internal';
import type { Settled } from '@tracefault/otel';
import { isWithin, memoryOf, registry, settle } from '@tracefault/otel/internal';
import { stackHere } from './lookup.ts';
import { callAt, placeApart } from './place.ts';
import { carried, isEndedRequest, newScope, storage } from './scopes.ts';

/**
 * Adds context to every error that is reported under `fn` or thrown out of it. `fn` also gets breadcrumbs of its own,
 * so that jobs never see each other's. Inside a request or another job, they begin with that one's.
 *
 * @example
 * ```ts
 * await withContext({ jobId: job.id }, () => run(job));
 * ```
 */
export function withContext<T>(context: object, fn: () => T): Settled<T> {
  if (typeof fn !== 'function') throw new TypeError('withContext: the second argument must be the function to run');
  const { global } = registry;
  const parent = storage().getStore();
  if (parent && isEndedRequest(parent) && isCalledByLibrary()) {
    return callAt(placeApart(undefined), withContext, undefined, [context, fn]) as Settled<T>;
  }
  const scope = newScope(parent, snapshot(context));
  const span = trace.getActiveSpan();
  carried.jobs = (carried.jobs ?? 0) + 1;
  carried.onJob?.();

  return settle(
    () => storage().run(scope, fn),
    (threw, error) => {
      carried.jobs!--;
      carried.onJob?.();
      if (!threw || !isObject(error)) return;
      const memory = memoryOf(parent ?? global);
      const known = memory.origins.get(error) ?? scope.memory?.origins.get(error);
      // An error that leaves two unrelated scopes is a shared one, and must carry neither's context to the other.
      const isShared = known && !(known.scope && isWithin(known.scope, scope));
      memory.origins.set(error, isShared ? {} : (known ?? { scope, span }));
      const occurrence = scope.memory?.occurrences.get(error);
      if (occurrence) memory.occurrences.set(error, occurrence);
    },
  );
}

const CALLER_FRAMES = 30;
const LIBRARY = /node_modules[\\/](?!\.|@tracefault|@opentelemetry)/;

/** A request may have started a queue's worker. A job that the queue then runs is not that request's. */
function isCalledByLibrary(): boolean {
  return parseStack(stackHere(CALLER_FRAMES)).some(({ file }) => LIBRARY.test(file));
}
