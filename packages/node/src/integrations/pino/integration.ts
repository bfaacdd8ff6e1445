import { readText } from '@tracefault/core/internal';
import type { Hooks, Integration } from '../../integration/index.ts';

const [WARN, ERROR] = [40, 50];

type Line = [fields: unknown, message: unknown, level: number];

/** pino-http logs a request's error at level info, and makes one up for a 5xx that has none. */
function note([fields, message, level]: Line, hooks: Hooks): void {
  // Without running a getter of the app's.
  const err: unknown = fields && Object.getOwnPropertyDescriptor(fields, 'err')?.value;
  if ((level < WARN && !err) || /^failed with status code \d+$/.test(readText(err, 'message') ?? '')) return;
  hooks.noteLog(level >= ERROR ? 'error' : 'warn', [fields, message]);
}

/** Versions before 9.10 have no channel. Every logger of theirs inherits from one object. */
function patchEarlier(makePrototype: () => object, hooks: Hooks, version: string): void {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  if (major > 9 || (major === 9 && minor >= 10)) return;
  const loggers = Object.getPrototypeOf(makePrototype()) as object;
  const write = Object.getOwnPropertySymbols(loggers).find(({ description }) => description === 'pino.write');
  hooks.before(loggers, write!, (_, line: Line) => note(line, hooks));
}

/** pino, and so Fastify's logger. */
export const pino: Integration = {
  name: 'pino',
  channels: { 'tracing:pino_asJson:start': ({ arguments: line }: { arguments: Line }, hooks) => note(line, hooks) },
  packages: [{ name: 'pino', files: { 'lib/proto.js': patchEarlier } }],
};
