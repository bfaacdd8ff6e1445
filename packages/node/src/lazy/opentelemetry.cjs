/* eslint-disable @typescript-eslint/no-require-imports -- an import would load these at start-up, needed or not */
exports.loadSdk = () => require('@opentelemetry/sdk-node');
exports.loadTransformer = () => require('@opentelemetry/otlp-transformer');
exports.loadProtobuf = () => require('protobufjs/minimal');

exports.loadSdkParts = (withInstrumentation) => {
  try {
    // From where sdk-node is, so that each part has the version that it would use. In a bundle, this fails.
    const from = require('node:module').createRequire(require.resolve('@opentelemetry/sdk-node'));
    const load = (name) => from(`@opentelemetry/${name}`);
    return {
      api: load('api'),
      logs: load('api').logs ?? load('api-logs').logs,
      context: load('context-async-hooks'),
      core: load('core'),
      resources: load('resources'),
      tracing: load('sdk-trace'),
      logging: load('sdk-logs'),
      instrumentation: withInstrumentation ? load('instrumentation') : undefined,
    };
  } catch {
    return undefined;
  }
};
