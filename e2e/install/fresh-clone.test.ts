import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../support/processes.ts';
import { scratchFolder, snapshot } from './scratch.ts';

const cwd = join(scratchFolder(), 'a fresh clone');

test('npm start installs, builds and runs the demo, and npm test then installs nothing', async () => {
  await snapshot(cwd);
  const env = { NODE_ENV: 'production', npm_config_prefer_offline: 'true' };

  const demo = await run('npm', ['start', '--', '--once'], { cwd, env });
  expect(demo).toContain('Installing dependencies');
  expect(demo).toContain('All 3 errors arrived');

  const tests = await run('npm', ['test', '--', 'e2e/manifests.test.ts'], { cwd, env });
  expect(tests).not.toContain('Installing dependencies');
  expect(await run('git', ['status', '--porcelain'], { cwd })).toBe('');
});
