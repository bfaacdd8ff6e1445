import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { ROOT, run } from '../support/processes.ts';
import { testMainJob } from './main-job.ts';
import { installApp, scratchFolder } from './scratch.ts';

const packed = scratchFolder();
const app = scratchFolder();

beforeAll(async () => {
  await run('npm', ['pack', '--workspaces', '--pack-destination', packed]);
  const tarballs = readdirSync(packed).filter((file) => file.startsWith('tracefault-'));
  await installApp(
    app,
    tarballs.map((file) => join(packed, file)),
  );
});

test.each(readdirSync(join(ROOT, 'packages')))('@tracefault/%s holds its build, README and licence only', (name) => {
  const files = readdirSync(join(app, 'node_modules/@tracefault', name));
  const own = files.filter((file) => file !== 'bin' && file !== 'node_modules');
  expect(own.sort()).toEqual(['LICENSE', 'README.md', 'dist', 'package.json']);
});

testMainJob(app);
