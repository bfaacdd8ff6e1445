import { loadSdkParts } from '#lazy/opentelemetry';
import type { Attributes } from '@tracefault/otel/internal';
import type { Environment } from './setting.ts';

/** What is asked of an SDK, in the words of `NodeSDK`'s configuration. */
export interface SdkSetup {
  resource: Attributes;
  instrumentations: readonly object[];
  spanProcessors: object[] | undefined;
  logRecordProcessors: object[] | undefined;
}

/** The part of `NodeSDK` that is used. */
export interface StartableSdk {
  start(): void;
  shutdown(): Promise<void>;
}

/** The variables that this package reads itself. Any other `OTEL_*` one is for `NodeSDK` to interpret. */
const OURS = /^OTEL_(EXPORTER_OTLP_|BSP_|BLRP_|SEMCONV_|(SERVICE_NAME|RESOURCE_ATTRIBUTES|SDK_DISABLED)$)/;

/**
 * What `NodeSDK` sets up when no variable asks for more, made of its own dependencies. Loading `NodeSDK` itself takes
 * five times as long, for gRPC, Prometheus and Zipkin exporters that would stay unused. `undefined`: use `NodeSDK`.
 */
export function createDefaultSdk(setup: SdkSetup, env: Environment): StartableSdk | undefined {
  const { spanProcessors, logRecordProcessors: processors, instrumentations } = setup;
  const asksForMore = Object.keys(env).some((name) => name.startsWith('OTEL_') && env[name] && !OURS.test(name));
  const parts = spanProcessors && processors && !asksForMore ? loadSdkParts(instrumentations.length > 0) : undefined;
  if (!parts) return undefined;

  const { api, core, resources } = parts;
  const resource = resources.defaultResource().merge(resources.resourceFromAttributes(setup.resource));
  const tracing = new parts.tracing.TracerProvider({ resource, spanProcessors: spanProcessors as never[] });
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
