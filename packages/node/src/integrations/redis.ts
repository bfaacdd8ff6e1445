import type { Hooks, Integration, Step } from '../integration/index.ts';
import { endWith, redisCommand } from './calls.ts';

interface Traced {
  /** A batch has its mode instead. */
  command?: string;
  batchMode?: string;
  database?: number;
  serverAddress?: string;
  serverPort?: number;
  error?: unknown;
}

const steps = new WeakMap<Traced, Step>();

function start(traced: Traced, hooks: Hooks): void {
  const { command, batchMode, database, serverAddress: host, serverPort: port } = traced;
  steps.set(traced, hooks.startStep(redisCommand(command ?? batchMode, { host, port, database })));
}

const end = (traced: Traced): void => steps.get(traced)?.end(traced.error);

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
    'tracing:node-redis:command:start': start,
    'tracing:node-redis:command:asyncStart': end,
    'tracing:node-redis:batch:start': start,
    'tracing:node-redis:batch:asyncStart': end,
  },
  packages: [{ name: '@redis/client', files: { 'dist/lib/client/commands-queue.js': patchEarlier } }],
};
