import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { serve } from '../../packages/dashboard/test/serving.ts';
import { QUIET } from '../support/on-demand.ts';
import { start } from '../support/processes.ts';
import { installApp, packAll, scratchFolder } from './scratch.ts';

const [packed, cwd] = [scratchFolder(), scratchFolder()];
const write = (files: Record<string, string>) =>
  Object.entries(files).forEach(([name, text]) => writeFileSync(join(cwd, name), text));

async function succeed(...args: string[]) {
  const { status, stdout, stderr } = await start(process.execPath, args, { cwd, env: QUIET }).ended;
  expect(status, stdout + stderr).toBe(0);
  return stdout + stderr;
}

beforeAll(async () => {
  const tarballs = (await packAll(packed)).filter((path) => !path.includes('tracefault-dashboard'));
  const tools = ['typescript@5.0.4', 'vue@3.2.47', 'vite3@npm:vite@3.2.11', 'vite4@npm:vite@4.5.14'];
  await installApp(cwd, [...tarballs, ...tools]);
});

test('TypeScript 5.0 finds the entries and checks their use, with "moduleResolution": "node"', async () => {
  write({
    'app.ts': `import { define, init, wrap } from '@tracefault/browser';
      import { tracefault } from '@tracefault/browser/vue';
      import { tracefault as plugin } from '@tracefault/sourcemaps/vite';
      import { createApp } from 'vue';
      class Declined extends define('declined') {}
      export const code: 'declined' = new Declined().code;
      export const made = [wrap(new Declined(), 'pay'), createApp({}).use(tracefault), plugin({ upload: true })];
      // @ts-expect-error: the types are there, and are not any
      init({ service: 1 });`,
  });
  const flags = '--noEmit --strict --skipLibCheck --target es2020 --moduleResolution node'.split(' ');
  await succeed('node_modules/typescript/bin/tsc', ...flags, 'app.ts');
});

test.each([3, 4])('Vite %i stamps, uploads and deletes maps, also those of a worker', async (major) => {
  const { url } = await serve();
  write({
    'index.html': '<script type="module" src="/main.js"></script>',
    'main.js': `import('./lazy.js'); new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });`,
    'lazy.js': `throw new Error('lazy');`,
    'worker.js': `throw new Error('worker');`,
    'vite.config.mjs': `import { tracefault } from '@tracefault/sourcemaps/vite';
      export default ({ mode }) => ({
        plugins: [tracefault({ upload: { endpoint: '${url}' }, deleteMaps: mode === 'deleted' })],
        worker: { plugins: [{ name: 'own' }] },
        build: { sourcemap: 'hidden', outDir: mode, assetsDir: '' },
      });`,
  });
  const build = (mode: string) => succeed(`node_modules/vite${major}/bin/vite.js`, 'build', '--mode', mode);
  const namesIn = (mode: string) => readdirSync(join(cwd, mode));

  expect(await build('kept')).toContain('uploaded 3 source maps');
  for (const name of namesIn('kept').filter((each) => each.endsWith('.js'))) {
    const [code, map] = [name, `${name}.map`].map((each) => readFileSync(join(cwd, 'kept', each), 'utf8'));
    expect(code).toContain(`//# debugId=${JSON.parse(map).debugId}`);
    expect(JSON.parse(map).mappings).toMatch(/^;/);
  }
  await build('deleted');
  expect(namesIn('deleted').filter((name) => /\.js/.test(name))).toEqual(Array(3).fill(expect.stringMatching(/\.js$/)));
});
