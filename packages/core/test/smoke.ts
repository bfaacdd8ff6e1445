import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { ROOT } from '../../../e2e/support/processes.ts';

/** What fixtures/smoke.mjs sees on every runtime. */
export const HEALTHY = {
  identity: [true, false, true],
  names: ['Fault', 'UserNotFound', 'UserNotFound'],
  summary: 'load profile: user 42 not found',
  tree: 'load profile\n│  password: "[redacted]"\n└─ UserNotFound [user.not_found]: user 42 not found\n      id: "42"',
  json: { password: '[redacted]' },
  revived: ['42', 404],
  revivedNative: 'bad',
  upstream: [502, true],
  attempt: false,
  stacklessFrames: 0,
  wrongTopFrames: {},
  keepsStackLimit: true,
};

/** A scratch app with a copy of the built package under each name, whose `main.mjs` prints the smoke test's result. */
export function appWithCore(names = ['@tracefault/core']): string {
  const app = mkdtempSync(join(tmpdir(), 'tracefault-'));
  onTestFinished(() => rmSync(app, { recursive: true }));
  for (const name of names) {
    for (const part of ['package.json', 'dist', 'report.schema.json'])
      cpSync(join(ROOT, 'packages/core', part), join(app, 'node_modules', name, part), { recursive: true });
  }
  cpSync(join(import.meta.dirname, 'fixtures'), app, { recursive: true });
  writeFileSync(join(app, 'package.json'), JSON.stringify({ dependencies: { '@tracefault/core': '*' } }));
  writeFileSync(
    join(app, 'main.mjs'),
    `import * as core from '@tracefault/core';
     import { smoke } from './smoke.mjs';
     console.log(JSON.stringify(await smoke(core)));`,
  );
  return app;
}
