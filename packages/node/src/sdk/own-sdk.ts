import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { loadSdk } from '#lazy/opentelemetry';
import { type Span, TraceFlags } from '@opentelemetry/api';
import type { NodeSDKConfiguration } from '@opentelemetry/sdk-node';
import { summarize } from '@tracefault/core';
import { safely } from '@tracefault/core/internal';
import { type DeliveryStats, findTracerProvider } from '@tracefault/otel/internal';
import type { Config } from '../config/config.ts';
import type { Signal } from '../config/destination.ts';
import { type Environment, variable } from '../config/setting.ts';
import type { ExportRouter } from '../export/router.ts';
import { withGlobalRequire } from '../lazy/global-require.ts';
import { borrowGlobals } from './borrow-globals.ts';
import { type SdkSetup, type StartableSdk, createDefaultSdk } from './default-sdk.ts';

/** The SDK that `init` has started. */
export interface OwnSdk {
  shutdown(): Promise<void>;
  /** `NodeSDK.shutdown` leaves its providers registered, where they would swallow everything that follows. */
  unregister(): void;
}

const LATE_PROVIDER =
  'the app registered its tracer provider after init, so errors do not carry its resource; register it before init';
const ONE_API = 'run "npm ls @opentelemetry/api", and install the one version that @opentelemetry/sdk-node asks for';

/**
 * Starts OpenTelemetry's SDK, with its spans and logs going through `router`. A signal without a destination is left to
 * the SDK, which reads the variables that ask for gRPC or another exporter. `onPending` hears of each span or log record.
 */
export function startOwnSdk(
  config: Config,
  router: ExportRouter,
  stats: DeliveryStats,
  onPending: () => void,
): OwnSdk | undefined {
  const processorsFor = (signal: Signal): object[] | undefined => {
    const to = config.to[signal];
    if (!to) return undefined;
    const processor = router.addProcessor(signal, to);
    const add = (item: object): void => {
      processor.add(item);
      onPending();
    };
    return [
      {
        onStart(): void {},
        onEnd(span: Span): void {
          if (span.spanContext().traceFlags & TraceFlags.SAMPLED) add(span);
        },
        onEmit: add,
        forceFlush: (): Promise<unknown> => router.flushOwn(to.timeoutMs),
        shutdown: (): Promise<void> => Promise.resolve(),
      },
    ];
  };
  const onReplaced = (): void => {
    router.useAppProvider();
    stats.warn(LATE_PROVIDER);
  };

  try {
    const { resource, instrumentations } = config;
    const processors = { spanProcessors: processorsFor('traces'), logRecordProcessors: processorsFor('logs') };
    const sdk = createSdk({ resource, instrumentations, ...processors }, process.env);
    const appApi = safely((): unknown => createRequire(resolve(process.argv[1] ?? 'node'))('@opentelemetry/api'));
    const unregister = borrowGlobals(() => sdk.start(), onReplaced, appApi);
    if (config.to.traces && !findTracerProvider()) stats.warn(`OpenTelemetry refused our tracer provider; ${ONE_API}`);
    router.useOwnProvider();
    return { shutdown: () => sdk.shutdown(), unregister };
  } catch (error) {
    stats.warn(`OpenTelemetry's SDK did not start (${summarize(error)}); ${ONE_API}`);
    return undefined;
  }
}

function createSdk(setup: SdkSetup, env: Environment): StartableSdk {
  const light = createDefaultSdk(setup, env);
  if (light) return light;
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
