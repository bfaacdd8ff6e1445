// Programs that start the app in their own way.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratchApp } from '../../packages/node/test/app.ts';
import { REGISTER } from '../../packages/node/test/watched-server.ts';
import { startCollector } from '../support/collector.ts';
import { QUIET, installOnDemand, nodeBinary } from '../support/on-demand.ts';
import { ROOT, start } from '../support/processes.ts';

const [folder, node22, node24] = await Promise.all([
  installOnDemand({ pm2: '7.0.4', 'ts-node': '10.9.2', typescript: '5.9.3' }),
  nodeBinary(22),
  nodeBinary(24),
]);

test.for(['fork', 'cluster'])("under PM2 in %s mode, the service, release and paths are the app's", async (mode, t) => {
  const collector = await startCollector(undefined, t.onTestFinished);
  const { dir: cwd } = scratchApp(
    {
      'package.json': '{ "name": "shop", "version": "1.2.3" }',
      'server.js': `require('node:http').createServer().listen(0, '127.0.0.1', () => { throw new Error('broken'); });`,
    },
    t.onTestFinished,
    folder,
  );
  const entry = { name: 'web', cwd, script: 'server.js', exec_mode: mode, node_args: REGISTER, autorestart: false };
  const apps = [{ ...entry, env: { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url } }];
  const { dir } = scratchApp({ 'apps.json': JSON.stringify({ apps }) }, t.onTestFinished);
  // No daemon, a home of its own, and no look for a newer PM2.
  const env = { ...QUIET, PM2_HOME: dir, TMPDIR: dir, PM2_DISCRETE_MODE: '1', PM2_DISABLE_VERSION_CHECK: '1' };
  const pm2 = start(process.execPath, [join(folder, 'node_modules/pm2/bin/pm2-runtime'), 'apps.json'], {
    cwd: dir,
    env,
  });
  t.onTestFinished(async () => void (pm2.child.kill('SIGINT'), await pm2.ended));

  await expect.poll(() => collector.messages(), { timeout: 60_000 }).toEqual(['broken']);
  const [{ resource, report }] = collector.logs;
  expect(resource).toMatchObject({ 'service.name': 'shop', 'service.version': '1.2.3' });
  expect(report.layers[0].frames[0]).toMatchObject({ file: 'server.js', inApp: true, line: 1 });
});

const THROW = '  return order!.lines.length;';
const APP = `interface Order {
  id: string;
  lines: number[];
}

enum State { Open }
export function countLines(order?: Order): number {
${THROW}
}
countLines(State.Open ? { id: '', lines: [] } : undefined);`;

describe.each([
  ['this Node', process.execPath],
  ['Node 22', node22],
  ['Node 24', node24],
])('on %s', (_, node) => {
  test.for([
    ['ts-node', 'commonjs', [join(folder, 'node_modules/ts-node/dist/bin.js')]],
    ["ts-node's loader", 'module', ['--loader', 'ts-node/esm']],
    ['tsx', 'module', [join(ROOT, 'node_modules/tsx/dist/cli.mjs')]],
    ["tsx's loader", 'commonjs', ['--import', 'tsx']],
  ] as const)('under %s, a crash arrives once, at its line', async ([, type, flags], t) => {
    const collector = await startCollector(undefined, t.onTestFinished);
    const compilerOptions = { module: 'nodenext', target: 'es2022', types: [] };
    const files = {
      'package.json': JSON.stringify({ name: 'shop', type }),
      'tsconfig.json': JSON.stringify({ compilerOptions, 'ts-node': { transpileOnly: true } }),
      'app.ts': APP,
    };
    const env = { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, NODE_OPTIONS: REGISTER.join(' ') };
    const { status } = await scratchApp(files, t.onTestFinished, folder).launch('app.ts', {
      node,
      flags: [...flags],
      env,
    }).ended;
    expect(status).toBe(1);
    expect(collector.logs).toMatchObject([{ resource: { 'service.name': 'shop' } }]);
    expect(collector.logs.map(({ report }) => report.layers[0].frames[0])).toMatchObject([
      { file: 'app.ts', line: 8, source: { line: THROW } },
    ]);
  });
});
