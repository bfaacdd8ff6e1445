import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { ROOT } from '../support/processes.ts';
import { testMainJob } from './main-job.ts';
import { installApp, packAll, scratchFolder } from './scratch.ts';

const packed = scratchFolder();
const app = scratchFolder();

beforeAll(async () => installApp(app, await packAll(packed)));

test.each(readdirSync(join(ROOT, 'packages')))('@tracefault/%s ships a README and licence, and no source', (name) => {
  const files = readdirSync(join(app, 'node_modules/@tracefault', name), { recursive: true, encoding: 'utf8' });
  expect(files).toEqual(expect.arrayContaining(['LICENSE', 'README.md', 'dist']));
  const own = files.filter((file) => !file.startsWith('node_modules'));
  expect(own.filter((file) => /(?<!\.d)\.[cm]?tsx?$|\.test\./.test(file))).toEqual([]);
});

testMainJob(app);
