import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { runInNewContext } from 'node:vm';
import { fingerprint, parseStack } from '@tracefault/core';
import forEsbuild from '@tracefault/sourcemaps/esbuild';
import forRollup from '@tracefault/sourcemaps/rollup';
import forVite from '@tracefault/sourcemaps/vite';
import forWebpack from '@tracefault/sourcemaps/webpack';
import * as esbuild from 'esbuild';
import { rollup } from 'rollup';
import * as vite from 'vite';
import { expect, test, vi } from 'vitest';
import webpack from 'webpack';
import { start } from '../../../e2e/support/processes.ts';
import { scratch } from '../../sourcemaps/test/scratch.ts';
import { failure, serve, tracefault } from './serving.ts';

vi.setConfig({ testTimeout: 90_000 });

const THROW = "  throw new Error('empty cart');";
const app = (extra = '') =>
  scratch({ 'src/cart.js': `${extra}\nfunction total() {\n${THROW}\n}\nglobalThis.jobs = [total, total];\n` });

const BUNDLERS = {
  vite: (root, options) =>
    vite.build({
      ...{ root, configFile: false, logLevel: 'silent', plugins: [options && forVite(options)] },
      build: { sourcemap: 'hidden', modulePreload: false, rollupOptions: { input: join(root, 'src/cart.js') } },
    }),
  async rollup(root, options) {
    const build = await rollup({ input: join(root, 'src/cart.js'), plugins: [forRollup(options)] });
    await build.write({ dir: join(root, 'dist'), sourcemap: true });
  },
  webpack: (context, options) =>
    promisify(webpack)({
      ...{ mode: 'none', context, entry: './src/cart.js', devtool: 'source-map', plugins: [forWebpack(options)] },
      output: { path: join(context, 'dist') },
    }),
  esbuild: (root, options) =>
    esbuild.build({
      ...{ absWorkingDir: root, entryPoints: ['src/cart.js'], outdir: 'dist', sourcemap: true, minify: true },
      ...{ logLevel: 'silent', plugins: [forEsbuild(options)] },
    }),
};

const built = (root, pattern) => readdirSync(join(root, 'dist'), { recursive: true }).filter((n) => pattern.test(n));

/** Runs a build's script as if a page had loaded it, and returns the record of its error. */
function crash(root, id) {
  const [name] = built(root, /\.js$/);
  const page = {};
  const filename = `https://cdn.test/shop/${name}`;
  runInNewContext(readFileSync(join(root, 'dist', name), 'utf8'), page, { filename });
  try {
    page.jobs[0]();
  } catch ({ stack, message }) {
    const [debugId] = Object.values(page.__tracefaultDebugIds ?? {});
    const report = { v: 1, layers: [{ type: 'Error', message, frames: [{ ...parseStack(stack)[0], debugId }] }] };
    report.fingerprint = fingerprint(report);
    return failure('Error', { 'tracefault.id': id, 'tracefault.report': JSON.stringify(report) });
  }
}

const frameOf = async ({ api }, id) => (await api(`/events/${id}`)).report.layers[0].frames[0];
const MAPPED = { function: 'total', file: 'src/cart.js', line: 3, source: { line: THROW } };

test('every bundler uploads and then deletes its maps, and a refused upload deletes none', async () => {
  const server = await serve([], { TRACEFAULT_TOKEN: 'the-token' });
  for (const [name, build] of Object.entries(BUNDLERS)) {
    const root = app(`globalThis.by = '${name}';`);
    await build(root, { upload: { endpoint: `${server.url}/`, token: 'the-token' }, deleteMaps: true });
    expect(built(root, /\.map$/), name).toEqual([]);
    await server.send([crash(root, name)]);
    expect(await frameOf(server, name), name).toMatchObject(MAPPED);
  }
  expect((await server.api('/issues')).issues).toMatchObject([{ count: 4, culprit: 'total (src/cart.js)' }]);

  const root = app();
  const refused = BUNDLERS.esbuild(root, { upload: { endpoint: server.url, token: 'wrong' }, deleteMaps: true });
  await expect(refused).rejects.toThrow('set TRACEFAULT_TOKEN');
  expect(built(root, /\.map$/)).toEqual(['cart.js.map']);
});

test('every bundler says what it has uploaded, unless it is told to be quiet', async () => {
  const { url } = await serve();
  const root = app();
  const builds = `
    const plugins = async (name) => [(await import('@tracefault/sourcemaps/' + name)).default({ upload: { endpoint: '${url}' } })];
    const [root, input] = [${JSON.stringify(root)}, ${JSON.stringify(join(root, 'src/cart.js'))}];
    const [vite, { rollup }, { default: webpack }, esbuild] = await Promise.all(['vite', 'rollup', 'webpack', 'esbuild'].map((name) => import(name)));
    for (const logLevel of ['info', 'silent']) {
      await vite.build({ root, logLevel, configFile: false, plugins: await plugins('vite'), build: { sourcemap: true, rollupOptions: { input } } });
      await (await rollup({ input, logLevel, plugins: await plugins('rollup') })).generate({ sourcemap: true });
      await esbuild.build({ entryPoints: [input], outdir: root, sourcemap: true, write: false, logLevel, plugins: await plugins('esbuild') });
      const options = { mode: 'none', entry: input, devtool: 'source-map', output: { path: root }, plugins: await plugins('webpack') };
      await new Promise((done) => webpack({ ...options, infrastructureLogging: { level: logLevel.replace('silent', 'none') } }, done));
    }`;
  const { status, stdout, stderr } = await start(process.execPath, ['--input-type=module', '--eval', builds]).ended;
  expect(status, stderr).toBe(0);
  expect((stdout + stderr).match(/uploaded .*?:\d+/g)).toEqual(Array(4).fill(`uploaded 1 source map to ${url}`));
});

test('a late upload maps and regroups what is there, by debug id or by release, and a second replaces it', async () => {
  const server = await serve();
  const upload = (root, ...flags) =>
    tracefault(['sourcemaps', 'upload', join(root, 'dist'), '--endpoint', server.url, ...flags]).ended;
  const [stamped, plain] = [app(), app('globalThis.other = 1;')];
  await BUNDLERS.vite(stamped, {});
  await BUNDLERS.vite(plain);
  const release = { 'service.name': 'shop', 'service.version': '1.0' };
  await server.send([crash(stamped, 'a'), crash(plain, 'b')], release);
  expect((await frameOf(server, 'a')).unmapped).toContain('no source map with debug id');
  expect((await frameOf(server, 'b')).unmapped).toContain('release 1.0 has no map');

  expect(await upload(stamped)).toMatchObject({ status: 0, stdout: expect.stringMatching(/^uploaded {2}assets/) });
  expect(await upload(plain, '--release', '1.0')).toMatchObject({ status: 0 });
  expect([await frameOf(server, 'a'), await frameOf(server, 'b')]).toMatchObject([MAPPED, MAPPED]);
  await server.send([crash(stamped, 'c')], release);
  expect((await server.api('/issues')).issues).toMatchObject([{ count: 3, culprit: 'total (src/cart.js)' }]);

  const put = (body) => server.api('/sourcemaps', { method: 'POST', body });
  const map = readFileSync(join(stamped, 'dist', built(stamped, /\.map$/)[0]), 'utf8');
  await put(map.replace('src/cart.js', 'src/basket.js'));
  expect(await put('<html>')).toMatchObject({ status: 400, detail: expect.stringContaining('it is HTML') });
  expect((await put('{"version":3,"sources":[],"mappings":""}')).detail).toContain('no debug id');
  await server.send([crash(stamped, 'd')]);
  expect((await frameOf(server, 'd')).file).toBe('src/basket.js');
});
