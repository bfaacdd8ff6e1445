import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { PACKAGES } from '../support/packages.ts';
import { ROOT } from '../support/processes.ts';

const folder = mkdtempSync(join(tmpdir(), 'tracefault-pack-'));
afterAll(() => rmSync(folder, { recursive: true }));

describe.each(PACKAGES)('the tarball of $name', ({ path, exports }) => {
  let tarball;
  beforeAll(() => {
    const name = execFileSync('npm', ['pack', '--silent', '--pack-destination', folder], {
      cwd: path,
      encoding: 'utf8',
    });
    tarball = join(folder, name.trim());
  });

  test('passes publint', async () => {
    const { messages, pkg } = await publint({
      pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer },
      level: 'warning',
    });
    expect(messages.map((message) => formatMessage(message, pkg, { color: false }))).toEqual([]);
  });

  if (exports['.']) {
    // The builds for script elements are no modules, and so have no types.
    test('passes are-the-types-wrong', () => {
      const scripts = ['./tracefault.iife.js', './loader.iife.js'];
      const args = [tarball, '--profile', 'strict', '--exclude-entrypoints', ...scripts, '--no-color'];
      const { status, stdout } = spawnSync(join(ROOT, 'node_modules/.bin/attw'), args, { encoding: 'utf8' });
      expect(stdout).toContain('bundler');
      expect(status, stdout).toBe(0);
    });
  }
});
