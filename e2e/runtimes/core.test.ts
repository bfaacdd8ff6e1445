import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { HEALTHY, appWithCore } from '../../packages/core/test/smoke.ts';
import { QUIET, installOnDemand } from '../support/on-demand.ts';
import { run } from '../support/processes.ts';

test('core passes its smoke test on Bun', async () => {
  const builds = join(await installOnDemand({ bun: '1.5.0' }), 'node_modules/@oven');
  // The shortest name is the build for glibc.
  const bun = join(builds, readdirSync(builds).sort()[0], 'bin/bun');
  expect(JSON.parse(await run(bun, ['--no-install', 'main.mjs'], { cwd: appWithCore(), env: QUIET }))).toEqual(HEALTHY);
});

test('core passes its smoke test on Deno, without any permission', async () => {
  const deno = join(await installOnDemand({ deno: '2.9.6' }), 'node_modules/.bin/deno');
  const cwd = appWithCore();
  const env = { ...QUIET, DENO_DIR: join(cwd, '.deno') };
  expect(JSON.parse(await run(deno, ['run', '--cached-only', 'main.mjs'], { cwd, env }))).toEqual(HEALTHY);
});

test('core passes its smoke test on workerd, without Node compatibility', async () => {
  const workerd = join(await installOnDemand({ workerd: '1.20261211.1' }), 'node_modules/.bin/workerd');
  const cwd = appWithCore();
  const dist = 'node_modules/@tracefault/core/dist';
  const built = readdirSync(join(cwd, dist), { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.js'),
  );
  const modules = ['worker.mjs', 'smoke.mjs', ...built.map((file) => `${dist}/${file}`)];
  writeFileSync(
    join(cwd, 'worker.mjs'),
    `import * as core from './${dist}/index.js';
     import { smoke } from './smoke.mjs';
     export default { async test() { console.log(JSON.stringify(await smoke(core))); } };`,
  );
  writeFileSync(
    join(cwd, 'config.capnp'),
    `using Workerd = import "/workerd/workerd.capnp";
     const config :Workerd.Config = (services = [(name = "smoke", worker = (
       compatibilityDate = "2025-01-01",
       modules = [${modules.map((file) => `(name = "${file}", esModule = embed "${file}")`).join(', ')}],
     ))]);`,
  );
  expect(JSON.parse(await run(workerd, ['test', 'config.capnp'], { cwd, env: QUIET }))).toEqual(HEALTHY);
});
