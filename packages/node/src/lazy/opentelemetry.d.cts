/** Loads OpenTelemetry's whole SDK on first use. */
export function loadSdk(): typeof import('@opentelemetry/sdk-node');
/** Loads the base of its instrumentations on first use. */
export function loadInstrumentation(): typeof import('@opentelemetry/instrumentation');
/** Loads its context manager, which has no ES module that the build could copy. */
export function loadContext(): typeof import('@opentelemetry/context-async-hooks');
