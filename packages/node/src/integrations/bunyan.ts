import type { Hooks, Integration } from '../integration/index.ts';

const LEVELS = { warn: 'warn', error: 'error', fatal: 'error' } as const;
const [WARN, ERROR] = [40, 50];

interface Logger {
  src?: boolean;
}

function patch({ prototype }: { prototype: Record<string, unknown> }, hooks: Hooks): void {
  // With `src`, a line names the caller of the method, which must not be ours. Its error is then known only as text.
  hooks.before(prototype, '_emit', ({ src }: Logger, [record]: [{ level: number }]) => {
    if (src && record.level >= WARN) hooks.noteLog(record.level >= ERROR ? 'error' : 'warn', [record]);
  });
  for (const [name, level] of Object.entries(LEVELS)) {
    const [plain, watched] = [prototype[name], { [name]: prototype[name] }];
    hooks.before(watched, name, (_, values: unknown[]) => hooks.noteLog(level, values));
    Object.defineProperty(prototype, name, {
      get(this: Logger) {
        return this.src ? plain : watched[name];
      },
      set(this: Logger, value: unknown) {
        Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
      },
    });
  }
}

/** bunyan. */
export const bunyan: Integration = {
  name: 'bunyan',
  packages: [{ name: 'bunyan', files: { 'lib/bunyan.js': patch } }],
};
