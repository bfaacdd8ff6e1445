import type { Span } from '@opentelemetry/api';
import { type FrameMapper, createFrameReader, readSourceSite, safely } from '@tracefault/core/internal';
import {
  type Client,
  DeliveryStats,
  type Host,
  type Occurrence,
  SERVER_RULES,
  createClient,
  findTracerProvider,
  isSampled,
  now,
  registry,
  scopesFrom,
  toRecord,
  useClock,
  within,
} from '@tracefault/otel/internal';
import { createFrameMapper } from '@tracefault/sourcemaps/internal/node';
import type { Config } from '../config/config.ts';
import { isolateCallbacks } from '../context/callbacks.ts';
import { isolateRequests } from '../context/servers.ts';
import { watchCrashes } from '../endings/crashes.ts';
import { ExitFlusher } from '../endings/exit-flusher.ts';
import { noteCrash, takeFatalCrash } from '../endings/handled-crash.ts';
import { watchSignals } from '../endings/signals.ts';
import { logProblem } from '../export/log.ts';
import { ExportRouter } from '../export/router.ts';
import { awaitsAnswer, concludeAll } from '../request/exchange.ts';
import { setKnownMethods } from '../request/method.ts';
import { apiConflict } from '../sdk/api-conflict.ts';
import { enableInstrumentations, startOwnSdk } from '../sdk/own-sdk.ts';
import { countSpans, localTraceOf } from '../traces/local-trace.ts';
import { isOfSameTrace } from '../watch/breadcrumbs.ts';
import { explainExit, noteReport } from '../watch/logged-exit.ts';
import { patchSpans } from '../watch/record-exception.ts';
import { startWatching } from '../watch/watch.ts';
import { realClock } from './real-clock.ts';
import { callerSpan, noteOccurrence, requestContext } from './requests.ts';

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

/** Puts Node's host together as `config` says, and starts it. */
export function startClient(config: Config): NodeClient {
  const { options, signal, deadlineMs } = config;
  useClock(realClock);
  setKnownMethods(config.knownMethods);
  const stats = new DeliveryStats();
  const early = registry.fallback?.diagnostics().dropReasons['no provider'];
  if (early) stats.warn(`errors captured before init were not sent (${early}); call init first`);

  const joins = !!findTracerProvider();
  const router = new ExportRouter(config, stats, joins);
  // Before the SDK is loaded, because a module that it loads first is never patched.
  enableInstrumentations(config.instrumentations);
  const onProvider = (): void => void (config.auto.has('recordException') && safely(patchSpans));
  const sdk = joins ? undefined : startOwnSdk(config, router, stats, onProvider);
  if (!sdk) onProvider();
  const watcher = startWatching(config, sdk);
  // After the SDK, which may have set up the diagnostic log.
  for (const warning of config.warnings) {
    stats.warn(warning);
    logProblem(warning);
  }

  const mapFrames = createFrameMapper(options);
  // A span with an error's event belongs to a trace that is kept.
  const isExported = (span: Span): boolean => isSampled(span) || !!localTraceOf(span);
  const noted = new WeakSet<object>();
  /** Puts each new form of an occurrence on disk before `capture` returns. One over the rate limit is only counted. */
  const spool = (occurrence: Occurrence): void => {
    const { id, prepared, tally } = occurrence;
    signals.arm(scopesFrom(occurrence.home).some(({ request }) => request));
    if (!prepared) return router.withdraw(id);
    if (tally || noted.has(prepared)) return;
    noted.add(prepared);
    router.note(toRecord(occurrence, host.maxBytes, 1, isExported));
  };
  const host: Host = {
    ...SERVER_RULES,
    exporter: router,
    readFrames: createFrameReader(mapFrames),
    readSite: readSourceSite,
    isEager: () => !router.sendsErrors,
    context: requestContext,
    showsBreadcrumb: isOfSameTrace,
    fallbackSpan: callerSpan,
    isExported,
    onEvent(span, id) {
      if (router.sendsSpans && isExported(span)) router.trackSpan(span.spanContext().spanId, id);
    },
    onRecorded(occurrence, span) {
      noteOccurrence(occurrence, span);
      noteReport();
      noteCrash(occurrence);
      if (span && router.sendsSpans && occurrence.prepared && !occurrence.tally) exitFlusher.watch(span);
      if (router.sendsErrors) spool(occurrence);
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
      if (crash) router.export(toRecord(crash, host.maxBytes, 1, isExported));
      return !!crash;
    },
  });
  const signals = watchSignals(exitFlusher, () => reporter.held() > 0 || router.isDelivering || awaitsAnswer());
  const stops = [
    watchCrashes(reporter, exitFlusher),
    isolateRequests(watcher.onRequest),
    isolateCallbacks(),
    () => watcher.stop(),
    () => exitFlusher.stop(),
    () => signals.stop(),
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
    mapFrames,
    expectReport: () => router.sendsErrors && signals.arm(true),
    flush,
    lastWords: { sayAsync: () => exitFlusher.flush() },
    diagnostics() {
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
