import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { beforeAll, expect, test } from 'vitest';
import { startCollector } from '../support/collector.ts';
import { PNPM_VERSION, QUIET, installOnDemand } from '../support/on-demand.ts';
import { ROOT, run, start } from '../support/processes.ts';
import { scratchFolder } from './scratch.ts';

const pnpm = join(await installOnDemand({ pnpm: PNPM_VERSION }), 'node_modules/pnpm/bin/pnpm.cjs');
const [packed, app, alone] = [scratchFolder(), scratchFolder(), scratchFolder()];

const MAIN = `import { init, withSpan } from '@tracefault/node';
init({ service: 'tool' });
withSpan('job', function loadConfig() { throw new RangeError('no config'); });`;

beforeAll(async () => {
  const workspaces = ['core', 'otel', 'sourcemaps', 'node'].map((name) => `--workspace=packages/${name}`);
  await run('npm', ['pack', ...workspaces, '--pack-destination', packed]);
  const [, overrides] = /```yaml\n(overrides:[^`]+)```/.exec(readFileSync(join(ROOT, 'docs/node.md'), 'utf8'))!;
  writeFileSync(join(app, 'pnpm-workspace.yaml'), overrides!.replaceAll('/path/to/tracefault', packed));
  writeFileSync(join(app, 'package.json'), '{ "private": true }');
  writeFileSync(join(app, 'main.mjs'), MAIN);

  const tarball = readdirSync(packed).find((file) => file.startsWith('tracefault-node-'))!;
  const specs = [join(packed, tarball), '@opentelemetry/sdk-node@0.223', '@opentelemetry/api@1.9'];
  const flags = ['--prefer-offline', '--ignore-scripts', '--strict-peer-dependencies', '--config.hoist=false'];
  await run(process.execPath, [pnpm, 'add', ...flags, ...specs], { cwd: app, env: QUIET });
});

async function expectCrashArrives(cwd: string, file: string) {
  const collector = await startCollector();
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, TMPDIR: cwd };
  expect((await start(process.execPath, [file], { cwd, env }).ended).status).toBe(1);
  expect(collector.logs).toMatchObject([{ body: 'no config', traceId: collector.spans[0]?.traceId ?? 'no span' }]);
  expect(collector.logs[0]!.report.layers[0]!.frames![0]).toMatchObject({ function: 'loadConfig', line: 3 });
}

test("installed by the manual's recipe, with nothing hoisted, an app reports its crash", async () => {
  await expectCrashArrives(app, 'main.mjs');
});

test.each([
  ['cjs', 'tool.cjs'],
  ['esm', 'tool.mjs'],
] as const)('as one minified %s file with no node_modules, it still does', async (format, file) => {
  const options = { bundle: true, minify: true, sourcemap: true, platform: 'node', format } as const;
  const { warnings } = await build({ ...options, entryPoints: [join(app, 'main.mjs')], outfile: join(alone, file) });
  expect(warnings).toEqual([]);
  await expectCrashArrives(alone, file);
});
