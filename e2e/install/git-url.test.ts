import { pathToFileURL } from 'node:url';
import { beforeAll } from 'vitest';
import { testMainJob } from './main-job.ts';
import { installApp, scratchFolder, snapshot } from './scratch.ts';

const repository = scratchFolder();
const app = scratchFolder();

beforeAll(async () => {
  await snapshot(repository);
  await installApp(app, [`git+${pathToFileURL(repository).href}`]);
});

testMainJob(app);
