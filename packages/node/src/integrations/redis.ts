import type { Hooks, Integration, Step } from '../integration/index.ts';
import { endWith, redisCommand } from './calls.ts';

interface Traced {
  command: string;
  database?: number;
  serverAddress?: string;
  serverPort?: number;
  error?: unknown;
}

const steps = new WeakMap<Traced, Step>();

/** Versions before 5.12 have no channels. */
function patchEarlier(exports: { default: { prototype: object } }, hooks: Hooks, version: string): void {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  if (major > 5 || (major === 5 && minor >= 12)) return;
  hooks.around(exports.default.prototype, 'addCommand', (_, [[command]]: [unknown[]], proceed) =>
    endWith(hooks.startStep(redisCommand(command, {})), proceed),
  );
}

/** node-redis. */
export const redis: Integration = {
  name: 'redis',
  instrumentation: '@opentelemetry/instrumentation-redis',
  channels: {
    'tracing:node-redis:command:start'(traced: Traced, hooks): void {
      const { command, database, serverAddress: host, serverPort: port } = traced;
      steps.set(traced, hooks.startStep(redisCommand(command, { host, port, database })));
    },
    'tracing:node-redis:command:asyncStart': (traced: Traced) => steps.get(traced)?.end(traced.error),
  },
  packages: [{ name: '@redis/client', files: { 'dist/lib/client/commands-queue.js': patchEarlier } }],
};
