import type { Span } from '@opentelemetry/api';
import { type FrameMapper, safely } from '@tracefault/core/internal';
import {
  type Client,
  DeliveryStats,
  type Host,
  SERVER_RULES,
  createClient,
  findTracerProvider,
  finish,
  isSampled,
  now,
  registry,
  scopesFrom,
  useClock,
  within,
} from '@tracefault/otel/internal';
import { type RunningCode, createFrameMapper, readRunningCode } from '@tracefault/sourcemaps/internal/node';
import type { Config } from '../config/config.ts';
import { isolateCallbacks } from '../context/callbacks.ts';
import { storage } from '../context/scopes.ts';
import { isolateRequests } from '../context/servers.ts';
import { watchCrashes } from '../endings/crashes.ts';
import { ExitFlusher } from '../endings/exit-flusher.ts';
import { noteCrash, takeFatalCrash } from '../endings/handled-crash.ts';
import { watchSignals } from '../endings/signals.ts';
import { isReportedByWorker, tellWorkers } from '../endings/workers.ts';
import type { Integration } from '../integration/integration.ts';
import { withCallSites } from '../operations/call-sites.ts';
import { logProblem } from '../export/log.ts';
import { ExportRouter } from '../export/router.ts';
import { Snapshots } from '../export/snapshots.ts';
import { resolveThreadSetup } from '../export/thread-setup.ts';
import { awaitsAnswer, concludeAll } from '../request/exchange.ts';
import { setKnownMethods } from '../request/method.ts';
import { apiConflict } from '../sdk/api-conflict.ts';
import { enableInstrumentations, startOwnSdk } from '../sdk/own-sdk.ts';
import { createRecordRules } from '../snapshot/finishing.ts';
import { createRawFrameReader } from '../snapshot/snapshot.ts';
import { realClock } from '../thread/real-clock.ts';
import { countSpans, localTraceOf } from '../traces/local-trace.ts';
import { isOfSameTrace } from '../operations/breadcrumbs.ts';
import { explainExit, noteReport } from '../operations/logged-exit.ts';
import { patchSpans } from '../watch/record-exception.ts';
import { startWatching } from '../watch/watch.ts';
import { rehearseSnapshot } from './rehearsal.ts';
import { callerSpan, noteOccurrence, requestContext } from './requests.ts';
import { startWatchdog } from './watchdog.ts';

/** The running SDK. Other releases call it too, so members are only ever added. */
export interface NodeClient extends Client {
  shutdown(timeoutMs?: number): Promise<boolean>;
  /** Sends what is pending, and makes way for another client before it returns. */
  replace(): void;
  mapFrames: FrameMapper;
  /** Says that a request has an error, which will be recorded in a moment. */
  expectReport?(): void;
  /** `runMain`'s flush, which shares the deadline of the exit that follows. */
  lastWords: { sayAsync(): Promise<void> };
}

/** The client that `init` started, if one runs. */
export function runningClient(): NodeClient | undefined {
  const { client } = registry;
  return client && 'shutdown' in client ? (client as NodeClient) : undefined;
}

/** Puts Node's host together as `config` says, and starts it. */
export function startClient(config: Config, integrations: readonly Integration[]): NodeClient {
  const { options, signal, deadlineMs } = config;
  useClock(realClock);
  setKnownMethods(config.knownMethods);
  const stats = new DeliveryStats();
  const early = registry.fallback?.diagnostics().dropReasons['no provider'];
  if (early) stats.warn(`errors captured before init were not sent (${early}); call init first`);

  const joins = !!findTracerProvider();
  const setup = resolveThreadSetup(config, joins);
  const router = new ExportRouter(config, setup, stats);
  // Before the SDK is loaded, because a module that it loads first is never patched.
  enableInstrumentations(config.instrumentations);
  const onProvider = (): void => void (config.auto.has('recordException') && safely(patchSpans));
  const sdk = joins ? undefined : startOwnSdk(config, router, stats, onProvider);
  if (!sdk) onProvider();
  const watcher = startWatching(config, sdk, integrations);
  // After the SDK, which may have set up the diagnostic log.
  for (const warning of config.warnings) {
    stats.warn(warning);
    logProblem(warning);
  }

  const { source } = setup;
  const readCode = (path: string): RunningCode | undefined => readRunningCode(path, source.root);
  const rules = createRecordRules(source, readCode, options.inApp);
  // A span with an error's event belongs to a trace that is kept.
  const isExported = (span: Span): boolean => isSampled(span) || !!localTraceOf(span);
  const snapshots = new Snapshots(router, isExported, options.inApp && ((prepared) => finish(prepared, rules)));
  router.client.calls.readRunningCode = readCode;
  const host: Host = {
    ...SERVER_RULES,
    ...rules,
    exporter: router,
    readFrames: withCallSites(createRawFrameReader(source)),
    excuse: (error, ...rest) => isReportedByWorker(error) || !!SERVER_RULES.excuse?.(error, ...rest),
    isEager: () => !router.sendsErrors,
    context: requestContext,
    showsBreadcrumb: isOfSameTrace,
    fallbackSpan: callerSpan,
    isExported,
    deferEvent: snapshots.deferEvent,
    deferRecord: snapshots.deferRecord,
    onRecorded(occurrence, span) {
      noteOccurrence(occurrence, span);
      noteReport();
      noteCrash(occurrence);
      if (span && router.sendsSpans && occurrence.prepared && !occurrence.tally) exitFlusher.watch(span);
      if (router.sendsErrors) {
        snapshots.note(occurrence);
        signals.arm(scopesFrom(occurrence.home).some(({ request }) => request));
      }
      exitFlusher.recorded();
    },
  };
  const base = createClient(host, { ...options, signal }, stats);
  const { reporter } = base;
  const exitFlusher = new ExitFlusher(reporter, router, deadlineMs, {
    conclude() {
      concludeAll();
      explainExit(reporter);
    },
    amend() {
      const crash = router.canAmend ? takeFatalCrash() : undefined;
      return !!crash && snapshots.deferRecord(crash, 1);
    },
  });
  const signals = watchSignals(
    exitFlusher,
    router.client,
    () => reporter.held() > 0 || router.needsOrderlyEnd || awaitsAnswer(),
  );
  router.onAtRisk = () => signals.arm(true);
  const rehearsal = rehearseSnapshot(host);
  const stops = [
    () => rehearsal.cancel(),
    watchCrashes(reporter, exitFlusher),
    tellWorkers(() => requestContext({ home: storage().getStore() })),
    isolateRequests(watcher.onRequest),
    isolateCallbacks(),
    () => watcher.stop(),
    () => exitFlusher.stop(),
    () => signals.stop(),
    startWatchdog({ setup, router, snapshots, host, options, stats }),
  ];

  const flush = (timeoutMs?: number): Promise<boolean> => {
    exitFlusher.flushed();
    return base.flush(timeoutMs);
  };
  /** Removes every hook at once, and resolves when the SDK that we started has stopped too. */
  const close = async (timeoutMs: number): Promise<void> => {
    if (registry.client?.reporter === reporter) registry.client = undefined;
    for (const stop of stops.splice(0)) stop();
    sdk?.unregister();
    router.close();
    if (sdk)
      await within(
        timeoutMs,
        sdk.shutdown().then(
          () => true,
          () => false,
        ),
      );
  };
  const shutdown = async (timeoutMs: number): Promise<boolean> => {
    const deadline = now() + timeoutMs;
    const delivered = await flush(timeoutMs);
    reporter.release();
    await close(Math.max(0, deadline - now()));
    return delivered;
  };
  let stopping: Promise<boolean> | undefined;

  return {
    ...base,
    mapFrames: createFrameMapper(options, source),
    expectReport: () => router.sendsErrors && signals.arm(true),
    flush,
    lastWords: { sayAsync: () => exitFlusher.flush() },
    diagnostics() {
      router.client.thread.poll();
      // It can come about at any time.
      const conflict = apiConflict();
      if (conflict) stats.warn(conflict);
      return { ...base.diagnostics(), ...watcher.diagnostics(), ...countSpans() };
    },
    shutdown: (timeoutMs = deadlineMs) => (stopping ??= shutdown(timeoutMs)),
    replace() {
      // Blocking, because nothing would watch over this client if the process ended next.
      exitFlusher.flushSync(false);
      const closed = close(0);
      stopping ??= closed.then(() => router.queued().pending === 0);
    },
  };
}
