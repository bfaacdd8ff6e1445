import { safely } from '@tracefault/core/internal';
import type { Reporter } from '@tracefault/otel/internal';
import type { LastWords } from './exit.ts';
import { watchRejections } from './rejections.ts';
import { watchWorkers } from './workers.ts';

function appCatchesCrashes(): boolean {
  return process.listenerCount('uncaughtException') > 0 || process.hasUncaughtExceptionCaptureCallback();
}

/** Reports what nothing caught, and leaves the outcome to Node and the app. Returns the function that undoes this. */
export function watchCrashes(reporter: Reporter, lastWords: LastWords): () => void {
  /** A worker's error, which Node is about to throw in this thread too. */
  let fromWorker: { error: unknown } | undefined;

  const workers = watchWorkers((error, { reported, handled, span }) => {
    if (!handled) fromWorker = { error };
    const severity = handled || appCatchesCrashes() ? 'error' : 'fatal';
    if (!reported) reporter.record(error, { how: 'uncaught', severity, span });
  });

  const onUncaught = (error: unknown): void => {
    // A monitor that throws would change the exit code.
    safely(() => {
      const isFatal = !appCatchesCrashes();
      const isKnown = fromWorker && Object.is(fromWorker.error, error);
      fromWorker = undefined;
      if (!isKnown) reporter.record(error, { how: 'uncaught', severity: isFatal ? 'fatal' : 'error' });
      if (isFatal) workers.announce();
      // Also under the app's handler: if that one throws or aborts, there is no `exit` event.
      lastWords.say(isFatal);
    });
  };
  // A monitor, not a handler: a handler would stop Node from exiting.
  process.on('uncaughtExceptionMonitor', onUncaught);
  const stopRejections = watchRejections((reason) => reporter.record(reason, { how: 'uncaught' }));

  return () => {
    process.off('uncaughtExceptionMonitor', onUncaught);
    stopRejections();
    workers.stop();
  };
}
