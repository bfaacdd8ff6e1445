import { loadContext, loadInstrumentation } from '#lazy/opentelemetry';
import * as api from '@opentelemetry/api';
import { logs } from '@opentelemetry/api-logs';
import { CompositePropagator, W3CBaggagePropagator, W3CTraceContextPropagator } from '@opentelemetry/core';
import { defaultResource, resourceFromAttributes } from '@opentelemetry/resources';
import { LoggerProvider } from '@opentelemetry/sdk-logs';
import { TracerProvider } from '@opentelemetry/sdk-trace';
import { read } from '@tracefault/core/internal';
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

function asksForMore([name, value]: [string, string | undefined]): boolean {
  return name.startsWith('OTEL_') && Boolean(value) && !OURS.test(name) && !WITHOUT_EFFECT.test(`${name}=${value}`);
}

/** Whether nothing is asked for that only `NodeSDK` can set up. */
export function needsOnlyDefaults({ spanProcessors, logRecordProcessors }: SdkSetup, env: Environment): boolean {
  return !!spanProcessors && !!logRecordProcessors && !Object.entries(env).some(asksForMore);
}

/**
 * What `NodeSDK` sets up by default, made of the same classes, which the build puts into our own file. Loading them from
 * their packages takes ten times as long, and `NodeSDK` itself also loads exporters that would stay unused.
 */
export function createDefaultSdk(setup: SdkSetup): StartableSdk {
  const { sampler, spanProcessors, logRecordProcessors: processors, instrumentations } = setup;
  const resource = defaultResource().merge(resourceFromAttributes(setup.resource));
  const tracing = new TracerProvider({
    resource,
    sampler: sampler as never,
    spanProcessors: spanProcessors as never[],
  });
  const logging = new LoggerProvider({ resource, processors: processors as never[] });
  const { AsyncLocalStorageContextManager } = withGlobalRequire(loadContext);
  return {
    start() {
      if (instrumentations.length > 0) {
        withGlobalRequire(loadInstrumentation).registerInstrumentations({
          instrumentations: instrumentations as never[],
        });
      }
      api.context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
      const propagators = [new W3CTraceContextPropagator(), new W3CBaggagePropagator()];
      api.propagation.setGlobalPropagator(new CompositePropagator({ propagators }));
      api.trace.setGlobalTracerProvider(tracing);
      // From version 1.10 on, the API has logs too.
      ((read(api, 'logs') as typeof logs | undefined) ?? logs).setGlobalLoggerProvider(logging);
    },
    shutdown: () => Promise.all([tracing.shutdown(), logging.shutdown()]).then(() => {}),
  };
}
