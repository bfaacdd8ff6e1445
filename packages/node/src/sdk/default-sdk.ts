import { loadSdkParts } from '#lazy/opentelemetry';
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
  /^OTEL_(EXPORTER_OTLP_|BSP_|BLRP_|SEMCONV_|TRACES_SAMPLER|(SERVICE_NAME|RESOURCE_ATTRIBUTES|SDK_DISABLED)$)/;

/** Settings that would change nothing in `NodeSDK`, which is given its detector and exporters and starts no metrics. */
const WITHOUT_EFFECT = /^OTEL_(NODE_RESOURCE_DETECTORS=.*|METRICS_EXPORTER=none|(TRACES|LOGS)_EXPORTER=otlp)$/;

function asksForMore([name, value]: [string, string | undefined]): boolean {
  return name.startsWith('OTEL_') && Boolean(value) && !OURS.test(name) && !WITHOUT_EFFECT.test(`${name}=${value}`);
}

/**
 * What `NodeSDK` sets up when no variable asks for more, made of the same packages. Loading `NodeSDK` itself takes
 * five times as long, for gRPC, Prometheus and Zipkin exporters that would stay unused. `undefined`: use `NodeSDK`.
 */
export function createDefaultSdk(setup: SdkSetup, env: Environment): StartableSdk | undefined {
  const { sampler, spanProcessors, logRecordProcessors: processors, instrumentations } = setup;
  if (!spanProcessors || !processors || Object.entries(env).some(asksForMore)) return undefined;
  // They fail to load where npm has mixed two major versions of the SDK, while `NodeSDK` has a set of its own.
  const parts = safely(() => withGlobalRequire(() => loadSdkParts(instrumentations.length > 0)));
  if (!parts) return undefined;

  const { api, core, resources } = parts;
  const resource = resources.defaultResource().merge(resources.resourceFromAttributes(setup.resource));
  const tracing = new parts.tracing.TracerProvider({
    resource,
    sampler: sampler as never,
    spanProcessors: spanProcessors as never[],
  });
  const logging = new parts.logging.LoggerProvider({ resource, processors: processors as never[] });
  return {
    start() {
      parts.instrumentation?.registerInstrumentations({ instrumentations: instrumentations as never[] });
      api.context.setGlobalContextManager(new parts.context.AsyncLocalStorageContextManager().enable());
      const propagators = [new core.W3CTraceContextPropagator(), new core.W3CBaggagePropagator()];
      api.propagation.setGlobalPropagator(new core.CompositePropagator({ propagators }));
      api.trace.setGlobalTracerProvider(tracing);
      parts.logs.setGlobalLoggerProvider(logging);
    },
    shutdown: () => Promise.all([tracing.shutdown(), logging.shutdown()]).then(() => {}),
  };
}
