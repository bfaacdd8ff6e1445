import type * as transformer from '@opentelemetry/otlp-transformer';
import type * as sdk from '@opentelemetry/sdk-node';
import type * as protobuf from 'protobufjs';

/** Loads OpenTelemetry's SDK on first use. */
export function loadSdk(): typeof sdk;
/** Loads the OTLP encoders on first use. */
export function loadTransformer(): typeof transformer;
/** Loads the protobuf writer on first use. */
export function loadProtobuf(): Pick<typeof protobuf, 'Writer'>;
