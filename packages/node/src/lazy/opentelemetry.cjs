/* eslint-disable @typescript-eslint/no-require-imports -- an import would load these at start-up, needed or not */
exports.loadSdk = () => require('@opentelemetry/sdk-node');
exports.loadTracing = () => require('@opentelemetry/sdk-trace');
exports.loadLogging = () => require('@opentelemetry/sdk-logs');

exports.loadSdkParts = (withInstrumentation) => ({
  api: require('@opentelemetry/api'),
  logs: require('@opentelemetry/api').logs ?? require('@opentelemetry/api-logs').logs,
  context: require('@opentelemetry/context-async-hooks'),
  core: require('@opentelemetry/core'),
  resources: require('@opentelemetry/resources'),
  tracing: require('@opentelemetry/sdk-trace'),
  instrumentation: withInstrumentation ? require('@opentelemetry/instrumentation') : undefined,
});
