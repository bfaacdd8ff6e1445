import { afterEach, expect, test, vi } from 'vitest';
import { signalFromEnvironment } from './default-client.ts';

afterEach(() => vi.unstubAllEnvs());

test.each([
  [undefined, 'both'],
  ['logs', 'log'],
  [' "LOGS" ', 'log'],
  ['logs/dup', 'both'],
  ['logs,logs/dup', 'both'],
])('OTEL_SEMCONV_EXCEPTION_SIGNAL_OPT_IN=%s means %s', (value, signal) => {
  vi.stubEnv('OTEL_SEMCONV_EXCEPTION_SIGNAL_OPT_IN', value);
  expect(signalFromEnvironment()).toBe(signal);
});
