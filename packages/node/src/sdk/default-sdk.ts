import { loadLogging, loadSdkParts } from '#lazy/opentelemetry';
import { safely } from '@tracefault/core/internal';
import type { Attributes } from '@tracefault/otel/internal';
import type { Environment } from '../config/setting.ts';
import { withGlobalRequire } from '../lazy/global-require.ts';

/** What is asked of an SDK, in the words of `NodeSDK`'s configuration. */
export interface SdkSetup {
  resource: Attributes;
  instrumentations: readonly object[];
  sampler: object | undefined;
  spanProcessors: object[] | undefined;
  logRecordProcessors: object[] | undefined;
}

/** The part of `NodeSDK` that is used. */
export interface StartableSdk {
  start(): void;
  shutdown(): Promise<void>;
}

/** The variables that this package reads itself. Any other `OTEL_*` one is for `NodeSDK` to interpret. */
const OURS =
  /^OTEL_(EXPORTER_OTLP_|BSP_|BLRP_|SEMCONV_|INSTRUMENTATION_|TRACES_SAMPLER|(SERVICE_NAME|RESOURCE_ATTRIBUTES|SDK_DISABLED)$)/;

/** Settings that would change nothing in `NodeSDK`, which is given its detector and exporters and starts no metrics. */
const WITHOUT_EFFECT = /^OTEL_(NODE_RESOURCE_DETECTORS=.*|METRICS_EXPORTER=none|(TRACES|LOGS)_EXPORTER=otlp)$/;

const NO_LOGS =
  "errors and spans are sent, but log records that the app emits itself need @opentelemetry/api 1.10 or the app's own SDK";

function asksForMore([name, value]: [string, string | undefined]): boolean {
  return name.startsWith('OTEL_') && Boolean(value) && !OURS.test(name) && !WITHOUT_EFFECT.test(`${name}=${value}`);
}

/** Whether nothing is asked for that only `NodeSDK` can set up. */
export function needsOnlyDefaults({ spanProcessors, logRecordProcessors }: SdkSetup, env: Environment): boolean {
  return !!spanProcessors && !!logRecordProcessors && !Object.entries(env).some(asksForMore);
}

/**
 * What `NodeSDK` sets up by default, made of the same packages. Loading `NodeSDK` itself takes five times as long, for
 * gRPC, Prometheus and Zipkin exporters that would stay unused. It throws if those packages cannot be loaded.
 */
export function createDefaultSdk(setup: SdkSetup, warn: (warning: string) => void): StartableSdk {
  const { sampler, spanProcessors, logRecordProcessors: processors, instrumentations } = setup;
  const parts = withGlobalRequire(() => loadSdkParts(instrumentations.length > 0));
  const { api, core, resources } = parts;
  const resource = resources.defaultResource().merge(resources.resourceFromAttributes(setup.resource));
  const tracing = new parts.tracing.TracerProvider({
    resource,
    sampler: sampler as never,
    spanProcessors: spanProcessors as never[],
  });
  // Yarn and pnpm give us SDK 3 beside API 1.9. Only its part for logs needs the newer API, and errors do not use that.
  const logs = safely(() => withGlobalRequire(loadLogging));
  const logging = logs && new logs.LoggerProvider({ resource, processors: processors as never[] });
  if (!logging) warn(NO_LOGS);
  return {
    start() {
      parts.instrumentation?.registerInstrumentations({ instrumentations: instrumentations as never[] });
      api.context.setGlobalContextManager(new parts.context.AsyncLocalStorageContextManager().enable());
      const propagators = [new core.W3CTraceContextPropagator(), new core.W3CBaggagePropagator()];
      api.propagation.setGlobalPropagator(new core.CompositePropagator({ propagators }));
      api.trace.setGlobalTracerProvider(tracing);
      if (logging) parts.logs.setGlobalLoggerProvider(logging);
    },
    shutdown: () => Promise.all([tracing.shutdown(), logging?.shutdown()]).then(() => {}),
  };
}
