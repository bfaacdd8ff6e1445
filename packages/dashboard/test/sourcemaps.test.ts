import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { scratch } from '../../sourcemaps/test/scratch.ts';

const BIN = fileURLToPath(new URL('../bin/tracefault.js', import.meta.url));
const MAP = '{"version":3,"sources":["a.ts"],"names":[],"mappings":"AAAA"}';
const inject = (folder) => spawnSync(process.execPath, [BIN, 'sourcemaps', 'inject', folder], { encoding: 'utf8' });

test('inject says what it stamped and skipped, and changes nothing the second time', () => {
  const root = scratch({ 'js/a.js': 'a()', 'js/a.js.map': MAP, 'b.js': 'b()' });
  const first = inject(root);
  const { debugId } = JSON.parse(readFileSync(join(root, 'js/a.js.map'), 'utf8'));
  const skipped = 'skipped   b.js (no source map)\n';
  expect(first).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`stamped   js/a.js ${debugId}\n${skipped}`),
  });
  expect(inject(root)).toMatchObject({ status: 0, stdout: `unchanged js/a.js ${debugId}\n${skipped}` });
}, 60_000);

test.each([
  ['dist', {}, 'does not exist; build first'],
  ['a.js', { 'a.js': '' }, 'is a file'],
  ['.', { 'a.js': '' }, 'turn source maps on'],
  ['.', { 'a.js': '', 'a.js.map': '<html>' }, 'cannot stamp a.js: invalid source map: it is HTML'],
])(
  'inject refuses %s among %j',
  (path, files, message) => {
    expect(inject(join(scratch(files), path))).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  },
  60_000,
);
