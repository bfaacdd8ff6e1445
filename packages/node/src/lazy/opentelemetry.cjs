/* eslint-disable @typescript-eslint/no-require-imports -- an import would load these at start-up, needed or not */
exports.loadSdk = () => require('@opentelemetry/sdk-node');
exports.loadInstrumentation = () => require('@opentelemetry/instrumentation');
exports.loadContext = () => require('@opentelemetry/context-async-hooks');
