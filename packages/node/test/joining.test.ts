import { testJoining } from './joining.ts';

// SDK 3 runs the same tests in `e2e/install/opentelemetry.test.ts`.
testJoining({ logsApi: '@opentelemetry/api-logs' });
