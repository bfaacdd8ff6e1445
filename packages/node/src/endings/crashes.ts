import { isMainThread } from 'node:worker_threads';
import { trace } from '@opentelemetry/api';
import { isObject, read, safely } from '@tracefault/core/internal';
import { type Reporter, type Sighting, rejectionReasons } from '@tracefault/otel/internal';
import { enterPlaceOfThrow } from '../context/place.ts';
import { storage } from '../context/scopes.ts';
import type { ExitFlusher } from './exit-flusher.ts';
import { watchFailingHandlers, watchNextHandlers } from './failing-handler.ts';
import { watchRejections } from './rejections.ts';
import { startersPlace, watchWorkers } from './workers.ts';

type Place = Pick<Sighting, 'scope' | 'span'>;

function appCatchesCrashes(): boolean {
  return process.listenerCount('uncaughtException') > 0 || process.hasUncaughtExceptionCaptureCallback();
}

function here(): Place {
  return { scope: storage().getStore(), span: trace.getActiveSpan() };
}

/** Reports what nothing caught, and leaves the outcome to Node and the app. Returns the function that undoes this. */
export function watchCrashes(reporter: Reporter, exitFlusher: ExitFlusher): () => void {
  /** A worker's error, which Node is about to throw in this thread too. */
  let fromWorker: { error: unknown } | undefined;
  /** The rejection that the app's handler is looking at, and may throw. */
  let rejection: { error: unknown; place: Place } | undefined;
  /** The reason of the rejection that Node is about to raise. */
  let raised: unknown;

  const workers = watchWorkers((error, { reported, handled, span }) => {
    if (!handled) fromWorker = { error };
    const severity = handled || appCatchesCrashes() ? 'error' : 'fatal';
    if (!reported) reporter.record(error, { how: 'uncaught', severity, span });
  });

  const onRejection = (error: unknown): void => {
    rejection = { error, place: here() };
    reporter.record(error, { how: 'uncaught' });
    process.nextTick(() => (rejection = undefined));
  };
  const stopRejections = watchRejections(onRejection, (reason) => (raised = reason));

  const onHandlerFailure = (): void => exitFlusher.flushSync(false);
  const onUncaught = (error: unknown): void => {
    // A monitor that throws would change the exit code.
    safely(() => {
      enterPlaceOfThrow();
      const reason = read(error, 'code') === 'ERR_UNHANDLED_REJECTION' && isObject(raised) ? raised : undefined;
      if (reason) rejectionReasons.set(error as object, reason);
      const isFatal = !appCatchesCrashes();
      const severity = isFatal ? 'fatal' : 'error';
      if (rejection && Object.is(rejection.error, error)) {
        // A second `uncaught` would be a second occurrence.
        reporter.record(error, { how: 'captured', handled: false, severity, ...rejection.place });
      } else if (!fromWorker || !Object.is(fromWorker.error, error)) {
        // The app's handler gets Node's error and may capture it. Without one, only the reason can have been seen.
        reporter.record(isFatal && reason ? reason : error, { how: 'uncaught', severity, ...startersPlace() });
      }
      raised = undefined;
      fromWorker = undefined;
      rejection = undefined;
      workers.announce(error);
      if (isFatal) return exitFlusher.flushSync(true);
      // In a worker, nothing can tell that a capture callback has failed.
      if (!isMainThread && process.hasUncaughtExceptionCaptureCallback()) return exitFlusher.flushSync(false);
      exitFlusher.sendNow();
      if (!isMainThread) watchNextHandlers(onHandlerFailure);
    });
  };
  // A monitor, not a handler: a handler would stop Node from exiting.
  process.on('uncaughtExceptionMonitor', onUncaught);

  const stopHandlers = watchFailingHandlers(onHandlerFailure);

  return () => {
    process.off('uncaughtExceptionMonitor', onUncaught);
    stopHandlers();
    stopRejections();
    workers.stop();
  };
}
