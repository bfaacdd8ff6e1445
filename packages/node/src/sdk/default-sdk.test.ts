import { expect, test } from 'vitest';
import { needsOnlyDefaults } from './default-sdk.ts';

const SETUP = { resource: {}, instrumentations: [], sampler: undefined, spanProcessors: [], logRecordProcessors: [] };

test.each([
  [{ OTEL_METRICS_EXPORTER: 'none', OTEL_NODE_RESOURCE_DETECTORS: 'none' }, false],
  [{ OTEL_TRACES_EXPORTER: 'otlp', OTEL_LOGS_EXPORTER: 'otlp' }, false],
  [{ OTEL_METRICS_EXPORTER: 'otlp' }, true],
  [{ OTEL_PROPAGATORS: 'tracecontext,baggage,b3' }, true],
  [{ OTEL_LOG_LEVEL: 'debug' }, true],
])('whether %j needs all of sdk-node: %s', (env, isNeeded) => {
  expect(needsOnlyDefaults(SETUP, env)).toBe(!isNeeded);
});
