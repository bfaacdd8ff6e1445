import type * as sdk from '@opentelemetry/sdk-node';

/** Loads OpenTelemetry's SDK on first use. */
export function loadSdk(): typeof sdk;
/** Loads the tracing SDK on first use. */
export function loadTracing(): SdkParts['tracing'];
/** Loads the logging SDK on first use. */
export function loadLogging(): typeof import('@opentelemetry/sdk-logs');

/** The packages that OpenTelemetry's SDK is made of. */
export interface SdkParts {
  api: typeof import('@opentelemetry/api');
  logs: (typeof import('@opentelemetry/api-logs'))['logs'];
  context: typeof import('@opentelemetry/context-async-hooks');
  core: typeof import('@opentelemetry/core');
  resources: typeof import('@opentelemetry/resources');
  tracing: typeof import('@opentelemetry/sdk-trace');
  instrumentation?: typeof import('@opentelemetry/instrumentation');
}

/** Loads the SDK's parts without its exporters. */
export function loadSdkParts(withInstrumentation: boolean): SdkParts;
