import type { ReportingOptions } from '@tracefault/otel';
import {
  type DeliveryStats,
  type Host,
  createHookRunner,
  createPreparer,
  createSender,
} from '@tracefault/otel/internal';
import type { ExportRouter } from '../export/router.ts';
import type { Snapshots } from '../export/snapshots.ts';
import type { ThreadSetup } from '../protocol/messages.ts';
import { startHeartbeat } from '../watch/heartbeat.ts';
import { answerWatchdog } from '../watch/samples.ts';

/** The parts of a client that the watchdog's reports go through. */
interface ClientParts {
  setup: ThreadSetup;
  router: ExportRouter;
  snapshots: Snapshots;
  host: Host;
  options: ReportingOptions;
  stats: DeliveryStats;
}

/** Has the SDK's thread watch this one for hangs and for memory. Returns the function that ends that. */
export function startWatchdog({ setup: { watch }, router, snapshots, host, options, stats }: ClientParts): () => void {
  if (!(watch?.hangs || watch?.memory) || !router.canBlock) return () => {};
  const runHook = createHookRunner(stats);
  const heartbeat = watch.hangs ? startHeartbeat(router.client.thread.slots) : undefined;
  // Where we send errors, the thread has the record already.
  const confirm = createSender({ ...host, deferRecord: () => router.sendsErrors }, options, runHook);
  const prepare = createPreparer(host, options, stats, runHook);
  answerWatchdog({ router, snapshots, prepare, confirm }, () => !!heartbeat?.isAwaited());
  // Now, since a script can fill its heap without ever yielding.
  router.client.thread.start();
  return () => heartbeat?.stop();
}
