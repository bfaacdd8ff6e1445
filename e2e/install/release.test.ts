// A release goes to a registry on loopback, which has no uplink, and each package manager installs it from there.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { PACKAGES } from '../support/packages.ts';
import { PNPM_VERSION, QUIET, installOnDemand } from '../support/on-demand.ts';
import { run, start } from '../support/processes.ts';
import { freePort } from '../support/system.ts';
import { testMainJob } from './main-job.ts';
import { scratchFolder, snapshot } from './scratch.ts';

const VERSION = '99.1.0';
const tools = join(
  await installOnDemand({ verdaccio: '6.1.6', pnpm: PNPM_VERSION, '@yarnpkg/cli-dist': '4.18.1' }),
  'node_modules',
);
const [storage, clone] = [scratchFolder(), scratchFolder()];
const host = `127.0.0.1:${await freePort()}`;
const registry = `http://${host}/`;
const others = (await run('npm', ['config', 'get', 'registry'])).trim();
const author = {
  GIT_AUTHOR_NAME: 'Test',
  GIT_AUTHOR_EMAIL: 'test@example.com',
  GIT_COMMITTER_NAME: 'Test',
  GIT_COMMITTER_EMAIL: 'test@example.com',
};
const env = { ...QUIET, ...author, GIT_CONFIG_GLOBAL: '/dev/null', npm_config_prefer_offline: 'true' };
let login;

const release = (version, more = login) =>
  start('npm', ['run', '--silent', 'release', '--', version, '--registry', registry], {
    cwd: clone,
    env: { ...env, ...more },
  }).ended;

beforeAll(async () => {
  const rights = { access: '$all', publish: '$authenticated' };
  const config = {
    storage: './packages',
    auth: { htpasswd: { file: './users' } },
    packages: { '**': rights },
    web: { enable: false },
    log: { level: 'error' },
  };
  writeFileSync(join(storage, 'config.json'), JSON.stringify(config));
  const { child } = start(process.execPath, [
    join(tools, 'verdaccio/bin/verdaccio'),
    '--config',
    join(storage, 'config.json'),
    '--listen',
    host,
  ]);
  const user = {
    method: 'PUT',
    headers: { 'content-type': 'application/json' },
    body: '{"name":"test","password":"a-password"}',
  };
  const { token } = await vi.waitFor(
    async () => (await fetch(`${registry}-/user/org.couchdb.user:test`, user)).json(),
    60_000,
  );
  login = { npm_config_userconfig: join(storage, 'npmrc') };
  writeFileSync(login.npm_config_userconfig, `registry=${others}\n//${host}/:_authToken=${token}\n`);
  await snapshot(clone);
  return () => child.kill();
});

test('a release that cannot work is refused before anything is changed', async () => {
  expect((await release('soon')).stderr).toContain('is no version');
  expect((await release('0.0.1')).stderr).toContain('lower than the present version');
  expect((await release(VERSION, {})).stderr).toContain('run "npm login"');
  expect(await run('git', ['status', '--porcelain'], { cwd: clone })).toBe('');
});

test('one command versions, tags and publishes every package, and can be repeated', async () => {
  const { status, stderr } = await release(VERSION);
  expect(status, stderr).toBe(0);
  for (const { name } of PACKAGES)
    expect((await (await fetch(registry + name)).json())['dist-tags']).toEqual({ latest: VERSION });
  expect(await run('git', ['describe', '--dirty'], { cwd: clone })).toBe(`v${VERSION}\n`);
  expect(readFileSync(join(clone, 'packages/otel/src/runtime/opentelemetry.ts'), 'utf8')).toContain(`'${VERSION}'`);
  expect((await release(VERSION)).stdout.match(/is there already/g)).toHaveLength(PACKAGES.length);
});

const WANTED = ['@tracefault/node', '@tracefault/core', '@tracefault/dashboard'];
const MANAGERS = {
  npm: ['npm', 'install', '--no-audit', '--no-fund'],
  pnpm: [process.execPath, join(tools, 'pnpm/bin/pnpm.cjs'), 'add', '--ignore-scripts'],
  Yarn: [process.execPath, join(tools, '@yarnpkg/cli-dist/bin/yarn.js'), 'add', '@opentelemetry/api'],
};

describe.each(Object.entries(MANAGERS))('installed with %s', (manager, [command, ...args]) => {
  const cwd = scratchFolder();
  beforeAll(async () => {
    writeFileSync(join(cwd, 'package.json'), '{ "name": "scratch", "private": true }');
    writeFileSync(join(cwd, '.npmrc'), `@tracefault:registry=${registry}\n`);
    const yarn = {
      ...{
        nodeLinker: 'node-modules',
        enableTelemetry: false,
        npmPreapprovedPackages: ['@tracefault/*'],
        npmRegistryServer: others,
      },
      // The usual folder remembers the port of an earlier run's registry.
      globalFolder: join(storage, 'yarn'),
      npmScopes: { tracefault: { npmRegistryServer: registry } },
      unsafeHttpWhitelist: ['127.0.0.1', new URL(others).hostname],
    };
    writeFileSync(join(cwd, '.yarnrc.yml'), JSON.stringify(yarn));
    await run(command, [...args, ...WANTED], { cwd, env: QUIET });
  });
  testMainJob(cwd, { version: VERSION, manager });
});
