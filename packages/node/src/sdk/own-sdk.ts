import { resolve } from 'node:path';
import { loadSdk } from '#lazy/opentelemetry';
import type { Span } from '@opentelemetry/api';
import type { NodeSDKConfiguration } from '@opentelemetry/sdk-node';
import { summarize } from '@tracefault/core';
import { read, safely } from '@tracefault/core/internal';
import { type DeliveryStats, apiGlobal, findTracerProvider, isSampled } from '@tracefault/otel/internal';
import { readLaunch } from '@tracefault/sourcemaps/internal/node';
import { matchTargets } from '../config/auto.ts';
import type { Config } from '../config/config.ts';
import type { Signal } from '../config/destination.ts';
import { type Environment, variable } from '../config/setting.ts';
import type { ExportRouter } from '../export/router.ts';
import { SENT_BY } from '../export/snapshots.ts';
import { withGlobalRequire } from '../lazy/global-require.ts';
import { guardBaggage } from '../traces/baggage.ts';
import { localTraceOf } from '../traces/local-trace.ts';
import { ErrorTraceProcessor, type SpanProcessor } from '../traces/processor.ts';
import { carryRequestContexts } from '../traces/request-context.ts';
import { type ProviderListener, borrowGlobals, loadApisOf } from './borrow-globals.ts';
import { type SdkSetup, type StartableSdk, createDefaultSdk, needsOnlyDefaults } from './default-sdk.ts';
import { createSampler } from './own-sampler.ts';

/** The SDK that `init` has started. */
export interface OwnSdk {
  /** Who has asked it for a tracer. */
  tracerNames: ReadonlySet<string>;
  /** Whether the app has registered no provider of its own since. */
  isCurrent(): boolean;
  shutdown(): Promise<void>;
  /** `NodeSDK.shutdown` leaves its providers registered, where they would swallow everything that follows. */
  unregister(): void;
}

const LATE_PROVIDER =
  'the app registered its tracer provider after init, so errors do not carry its resource; register it before init';
const OTHER_EXPORTER =
  'traces "errors" needs spans to go over OTLP/HTTP; with this exporter, the sampler alone decides';
const ONE_API = 'run "npm ls @opentelemetry/api", and install the one version that @opentelemetry/sdk-node asks for';

/**
 * Starts OpenTelemetry's SDK, with its spans and logs going through `router`. A signal without a destination is left to
 * the SDK, which reads the variables that ask for gRPC or another exporter.
 */
export function startOwnSdk(
  config: Config,
  router: ExportRouter,
  stats: DeliveryStats,
  onProvider: ProviderListener['onProvider'],
): OwnSdk | undefined {
  const processorFor = (signal: Signal): (SpanProcessor & { onEmit(record: object): void }) | undefined => {
    const to = config.to[signal];
    if (!to) return undefined;
    const outbox = router.addOutbox(signal);
    outbox.hasError = (item) => !!localTraceOf(item)?.isKept;
    const add = (item: object): void => outbox.add(item);
    return {
      onStart(span: object): void {
        (span as Record<symbol, ExportRouter>)[SENT_BY] = router;
      },
      onEnd(span: Span): void {
        if (isSampled(span)) add(span);
      },
      onEmit: add,
      forceFlush: async (): Promise<void> => void (await router.flushOwn(to.timeoutMs)),
      shutdown: (): Promise<void> => Promise.resolve(),
    };
  };
  const tracerNames = new Set<string>();
  const listener: ProviderListener = {
    onProvider,
    onTracer: (name) => tracerNames.add(name),
    onReplaced(): void {
      router.useAppProvider();
      stats.warn(LATE_PROVIDER);
    },
  };

  try {
    const { resource, instrumentations, traces } = config;
    const [spans, logs] = [processorFor('traces'), processorFor('logs')];
    const spanProcessors = spans && [new ErrorTraceProcessor(spans, { traces })];
    const processors = { spanProcessors, logRecordProcessors: logs && [logs] };
    const sdk = createSdk({ resource, instrumentations, sampler: createSampler(config), ...processors }, stats);
    const appApis = loadApisOf(resolve(readLaunch().script ?? 'node'));
    const hasPropagator = !!read(apiGlobal(), 'propagation');
    const giveBack = borrowGlobals(() => sdk.start(), listener, appApis);
    if (!hasPropagator) guardBaggage(matchTargets(config.propagateTo));
    const stopCarrying = carryRequestContexts();
    const provider = findTracerProvider();
    if (spans && !provider) stats.warn(`OpenTelemetry refused our tracer provider; ${ONE_API}`);
    if (!spans && provider && traces === 'errors') stats.warn(OTHER_EXPORTER);
    router.useOwnProvider();
    return {
      tracerNames,
      isCurrent: () => findTracerProvider() === provider,
      shutdown: () => sdk.shutdown(),
      unregister() {
        stopCarrying();
        giveBack();
      },
    };
  } catch (error) {
    stats.warn(`OpenTelemetry's SDK did not start (${summarize(error)}); ${ONE_API}`);
    return undefined;
  }
}

/** The lighter SDK where that will do. It also serves where `NodeSDK` cannot be loaded, as when two major versions are mixed. */
function createSdk(setup: SdkSetup, stats: DeliveryStats): StartableSdk {
  const { env } = readLaunch();
  if (needsOnlyDefaults(setup, env)) return createDefaultSdk(setup);
  try {
    return createNodeSdk(setup, env);
  } catch (error) {
    if (!setup.spanProcessors) throw error;
    stats.warn(
      `the OTEL_* variables that only @opentelemetry/sdk-node reads have no effect (${summarize(error)}); ${ONE_API}`,
    );
    return createDefaultSdk(setup);
  }
}

function createNodeSdk(setup: SdkSetup, env: Environment): StartableSdk {
  const { resource, ...parts } = setup;
  const { NodeSDK } = withGlobalRequire(loadSdk);
  return new NodeSDK({
    ...parts,
    resourceDetectors: [{ detect: () => ({ attributes: resource }) }],
    // Unasked, the SDK would export metrics to its default endpoint, which need not be ours.
    metricReaders: variable(env, 'OTEL_METRICS_EXPORTER') ? undefined : [],
  } as Partial<NodeSDKConfiguration>);
}

/** An instrumentation uses the global provider unless it is told otherwise, so it only has to be switched on. */
export function enableInstrumentations(instrumentations: readonly object[]): void {
  for (const each of instrumentations.flat() as { getConfig(): { enabled?: boolean }; enable(): void }[]) {
    safely(() => each.getConfig().enabled || each.enable());
  }
}
