// ioredis has tracing channels, but with a subscriber a rejection that the app leaves unhandled is no longer one.
import type { Hooks, Integration } from '../integration/index.ts';
import { redisCommand } from './calls.ts';

interface Command {
  name: string;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

interface Client {
  options: { host?: string; port?: number; db?: number };
}

/** A command is sent again once its connection is ready. */
const seen = new WeakSet<Command>();

function patch(exports: { default: { prototype: object } }, hooks: Hooks): void {
  hooks.before(exports.default.prototype, 'sendCommand', ({ options }: Client, [command]: [Command]) => {
    if (seen.has(command)) return;
    seen.add(command);
    const step = hooks.startStep(
      redisCommand(command.name, { host: options.host, port: options.port, database: options.db }),
    );
    const { resolve, reject } = command as unknown as Record<string, (outcome: unknown) => void>;
    command.resolve = (value) => {
      step.end();
      resolve!.call(command, value);
    };
    command.reject = (error) => {
      step.end(error);
      reject!.call(command, error);
    };
  });
}

/** ioredis. */
export const ioredis: Integration = {
  name: 'ioredis',
  instrumentation: '@opentelemetry/instrumentation-ioredis',
  packages: [{ name: 'ioredis', files: { 'built/Redis.js': patch } }],
};
