/** Loads OpenTelemetry's whole SDK on first use. */
export function loadSdk(): typeof import('@opentelemetry/sdk-node');
/** Loads the base of its instrumentations on first use. */
export function loadInstrumentation(): typeof import('@opentelemetry/instrumentation');
