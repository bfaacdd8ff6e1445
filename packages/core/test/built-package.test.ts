import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../../e2e/support/processes.ts';
import { HEALTHY, appWithCore } from './smoke.ts';

test.each([[[]], [['--frozen-intrinsics']]])('the smoke test passes under node %j', async (flags) => {
  expect(JSON.parse(await run(process.execPath, [...flags, 'main.mjs'], { cwd: appWithCore() }))).toEqual(HEALTHY);
});

test('two installed copies share identity, redaction settings, secrets and lazy values', async () => {
  const context = { iban: '[redacted]', note: '[redacted]', plan: 1 };
  expect(
    JSON.parse(await run(process.execPath, ['two-copies.mjs'], { cwd: appWithCore(['first', 'second']) })),
  ).toEqual({
    areTwoCopies: true,
    is: [true, true, true, false],
    found: '42',
    status: 404,
    staysAsItIs: true,
    contexts: [context, context],
    unredacted: '[redacted]',
  });
});

test('the schema is a subpath of the package', () => {
  const require = createRequire(join(appWithCore(), 'main.mjs'));
  expect(require('@tracefault/core/report.schema.json').required).toEqual(['v', 'layers']);
});
