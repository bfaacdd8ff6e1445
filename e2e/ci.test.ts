import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT, start } from './support/processes.ts';

// Stands in for npm, since the real one would run this test again.
const NPM = `#!/usr/bin/env node
const { status = 0, files } = JSON.parse(process.env.OUTCOMES)[process.argv[4]] ?? {};
const report = process.argv.find((arg) => arg.startsWith('--outputFile.json='))?.split('=')[1];
if (files) require('node:fs').writeFileSync(report, JSON.stringify({ testResults: files }));
process.exit(status);
`;

function file(status: string, ...tests: string[]) {
  return { status, assertionResults: tests.map((status) => ({ status })) };
}

const GREEN = {
  test: { files: [file('passed', 'passed', 'passed', 'skipped')] },
  'test:api': { files: [file('passed', 'passed')] },
  'test:install': { files: [file('passed', 'passed')] },
  'test:libraries': { files: [file('passed', 'passed')] },
  'test:runtimes': { files: [file('passed', 'passed')] },
  'test:clickhouse': { files: [file('passed', 'passed')] },
  'test:browsers': { files: [file('passed', 'passed')] },
};

test.each([
  ['all is well', {}, '8 passed, 0 failed'],
  ['two checks fail', { lint: { status: 1 }, typecheck: { status: 2 } }, '8 passed, 2 failed'],
  ['tests fail', { test: { status: 1, files: [file('failed', 'failed', 'failed', 'passed')] } }, '7 passed, 2 failed'],
  ['files do not load', { test: { status: 1, files: [file('failed'), file('failed')] } }, '6 passed, 2 failed'],
  ['a suite fails outside its tests', { test: { ...GREEN.test, status: 1 } }, '8 passed, 1 failed'],
  ['the build fails', { test: { status: 1 } }, '6 passed, 1 failed'],
  ['a suite runs no test', { test: { files: [] } }, '6 passed, 1 failed'],
])('.ci/run runs every step and counts when %s', async (_, outcomes, lastLine) => {
  const bin = mkdtempSync(join(tmpdir(), 'tracefault-'));
  onTestFinished(() => rmSync(bin, { recursive: true }));
  writeFileSync(join(bin, 'npm'), NPM, { mode: 0o755 });

  // With a browser named, the script installs none.
  const env = {
    CHROME_BIN: 'chromium',
    PATH: bin + delimiter + process.env.PATH,
    OUTCOMES: JSON.stringify({ ...GREEN, ...outcomes }),
  };
  const { status, stdout } = await start(join(ROOT, '.ci/run'), [], { env }).ended;
  expect(stdout.trimEnd().split('\n').at(-1)).toBe(lastLine);
  expect(status).toBe(lastLine.endsWith(' 0 failed') ? 0 : 1);
});
