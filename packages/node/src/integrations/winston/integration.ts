import { read } from '@tracefault/core/internal';
import type { Hooks, Integration } from '../../integration/index.ts';
import { SEVERITIES } from '../../loggers/report.ts';

const LEVELS = { fatal: 'error', error: 'error', warn: 'warn', info: undefined } as const;

/** Sees each line as it is logged, before a format has changed it and before it may have to wait for a transport. */
function patch(Logger: { prototype: object }, hooks: Hooks): void {
  hooks.before(Logger.prototype, 'write', (_, [info]: [unknown]) => {
    const level = LEVELS[SEVERITIES.get(read(info, Symbol.for('level')) ?? read(info, 'level')) ?? 'info'];
    if (level) hooks.noteLog(level, [...((read(info, Symbol.for('splat')) as unknown[] | undefined) ?? []), info]);
  });
}

/** winston. */
export const winston: Integration = {
  name: 'winston',
  packages: [{ name: 'winston', files: { 'lib/winston/logger.js': patch } }],
};
