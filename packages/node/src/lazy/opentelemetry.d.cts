import type * as transformer from '@opentelemetry/otlp-transformer';
import type * as sdk from '@opentelemetry/sdk-node';
import type * as protobuf from 'protobufjs';

/** Loads OpenTelemetry's SDK on first use. */
export function loadSdk(): typeof sdk;
/** Loads the OTLP encoders on first use. */
export function loadTransformer(): typeof transformer;
/** Loads the tracing SDK on first use. */
export function loadTracing(): SdkParts['tracing'];
/** Loads the logging SDK on first use. */
export function loadLogging(): typeof import('@opentelemetry/sdk-logs');

/** Loads the protobuf writer on first use. */
export function loadProtobuf(): Pick<typeof protobuf, 'Writer'>;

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
