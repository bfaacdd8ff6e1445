/* eslint-disable @typescript-eslint/no-require-imports -- an import would load these at start-up, needed or not */
exports.loadSdk = () => require('@opentelemetry/sdk-node');
exports.loadTransformer = () => require('@opentelemetry/otlp-transformer');
exports.loadProtobuf = () => require('protobufjs/minimal');
