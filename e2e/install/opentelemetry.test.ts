import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { scratchApp } from '../../packages/node/test/app.ts';
import { testJoining } from '../../packages/node/test/joining.ts';
import { startCollector } from '../support/collector.ts';
import { QUIET, installOnDemand, nodeBinary } from '../support/on-demand.ts';
import { run, start } from '../support/processes.ts';
import { scratchFolder } from './scratch.ts';

const node24 = await nodeBinary(24);

const [packed, apps] = [scratchFolder(), scratchFolder()];
const otel = (...names: string[]) => names.map((name) => `@opentelemetry/${name}`);

beforeAll(async () => {
  const workspaces = ['core', 'otel', 'sourcemaps', 'node'].map((name) => `--workspace=packages/${name}`);
  await run('npm', ['pack', ...workspaces, '--pack-destination', packed]);
});

/** Adds the tarballs to an app that has `own` installed. npm chooses versions by the Node that runs it. */
async function install(name: string, node: string, own: string[]) {
  const cwd = join(apps, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  const where = { cwd, env: { ...QUIET, PATH: dirname(node) + delimiter + process.env.PATH } };
  const add = ['install', '--prefer-offline', '--no-audit', '--no-fund', '--ignore-scripts'];
  if (own.length > 0) await run('npm', [...add, ...own], where);
  const tarballs = readdirSync(packed).map((file) => join(packed, file));
  const { status, stderr } = await start('npm', [...add, ...tarballs], where).ended;
  expect(status, stderr).toBe(0);
  const copies: { version: string }[] = JSON.parse(await run('npm', ['query', '[name="@opentelemetry/api"]'], where));
  return { cwd, stderr, apis: copies.map(({ version }) => version.replace(/\.\d+$/, '')) };
}

async function expectTracedError(cwd: string, node: string, setUp = '') {
  const collector = await startCollector();
  const main = `import { capture, flush, diagnostics, init, withSpan } from '@tracefault/node';
    ${setUp}
    init({ endpoint: '${collector.url}' });
    const { traceId } = withSpan('job', (span) => (capture(new Error('boom')), span.spanContext()));
    await flush(30_000);
    console.log(JSON.stringify({ traceId, ...diagnostics() }));`;
  const { traceId, warnings } = await scratchApp({ 'main.js': main }, undefined, cwd).run('main.js', { node });
  expect(warnings).toEqual([]);
  expect(traceId).toMatch(/[^0]/);
  expect(collector.logs).toMatchObject([{ body: 'boom', traceId }]);
}

async function expectOwnLogs(cwd: string, node: string) {
  const collector = await startCollector();
  const main = `import { init } from '@tracefault/node';
    init({ endpoint: '${collector.url}' });
    const logs = (await import('@opentelemetry/api')).logs ?? (await import('@opentelemetry/api-logs')).logs;
    logs.getLogger('shop').emit({ body: 'opened' });`;
  await scratchApp({ 'main.js': main }, undefined, cwd).run('main.js', { node });
  expect(collector.logs).toMatchObject([{ body: 'opened' }]);
}

test.each([
  {
    name: 'a bare app on this Node',
    node: process.execPath,
    own: [],
    api: parseInt(process.versions.node) < 22 ? '1.9' : '1.10',
  },
  { name: 'a bare app on Node 24', node: node24, own: [], api: '1.10' },
  { name: 'an SDK 2 app on Node 24', node: node24, own: otel('api@1.9', 'sdk-node@0.223'), api: '1.9' },
])('$name gets one API, no conflict and traced errors', async ({ name, node, own, api }) => {
  const { cwd, stderr, apis } = await install(name, node, own);
  expect(stderr).not.toContain('ERESOLVE');
  expect(apis).toEqual([api]);
  await expectTracedError(cwd, node);
  await expectOwnLogs(cwd, node);
});

test('an SDK 2 app on Node 24 without sdk-node gets traced errors, although npm gives it the newer one', async () => {
  const { cwd } = await install('mixed', node24, otel('api@1.9', 'sdk-trace-node@2'));
  const setUp = `new (await import('@opentelemetry/sdk-trace-node')).NodeTracerProvider().register();`;
  await expectTracedError(cwd, node24, setUp);
});

test('an app on Node 24 that has only the older API gets traced errors, and sends its own log records', async () => {
  const { cwd } = await install('api-only', node24, otel('api@1.9'));
  await expectTracedError(cwd, node24);
  await expectOwnLogs(cwd, node24);
});

test.each(['node-modules', 'pnp'])(
  'an SDK 2 app that Yarn has installed (%s) gets traced errors',
  async (nodeLinker) => {
    const yarn = join(await installOnDemand({ '@yarnpkg/cli-dist': '4.19.0' }), 'node_modules/.bin/yarn');
    const tarballs = readdirSync(packed).map((file) => [
      `@tracefault/${file.split('-')[1]}`,
      `file:${join(packed, file)}`,
    ]);
    const resolutions = Object.fromEntries(tarballs);
    const own = { '@opentelemetry/api': '1.9', '@opentelemetry/sdk-node': '0.223' };
    const dependencies = { ...own, '@tracefault/node': resolutions['@tracefault/node'] };
    const npmRegistryServer = (await run('npm', ['config', 'get', 'registry'])).trim();
    const settings = {
      ...{ nodeLinker, npmRegistryServer, unsafeHttpWhitelist: [new URL(npmRegistryServer).hostname] },
      ...{
        globalFolder: join(apps, 'yarn'),
        enableTelemetry: false,
        enableScripts: false,
        enableImmutableInstalls: false,
      },
    };
    const files = {
      'package.json': JSON.stringify({ name: 'shop', dependencies, resolutions }),
      'yarn.lock': '',
      '.yarnrc.yml': JSON.stringify(settings),
      'main.js': `require('@tracefault/node').withSpan('job', () => { throw new Error('boom'); });`,
    };
    const { dir: cwd } = scratchApp(files, undefined, apps);
    await run(yarn, ['install'], { cwd });
    const collector = await startCollector();
    const env = { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, TMPDIR: cwd };
    await start(yarn, ['node', '--require', '@tracefault/node/register', 'main.js'], { cwd, env }).ended;
    expect(collector.spans).toMatchObject([{ name: 'job' }]);
    expect(collector.logs).toMatchObject([{ body: 'boom', traceId: collector.spans[0].traceId }]);
  },
);

describe('an SDK 3 app on Node 24', () => {
  let installed: Awaited<ReturnType<typeof install>>;
  beforeAll(async () => {
    installed = await install('sdk3', node24, otel('api@1.10', 'sdk-node@0.302', 'instrumentation-http@0.302'));
  });

  test('gets one API and no conflict', () => {
    expect(installed.stderr).not.toContain('ERESOLVE');
    expect(installed.apis).toEqual(['1.10']);
  });

  testJoining({ parent: join(apps, 'sdk3'), node: node24, logsApi: '@opentelemetry/api' });
});
