// How real programs start and end, which the one flag has to put up with.
import { mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchApp } from './app.ts';
import { reportingApp } from './reporting-app.ts';

const NAME = '@tracefault/node/register';

test.concurrent.for([
  { flags: ['--import', NAME] },
  { flags: [`--import=${NAME}`] },
  { flags: ['-r', NAME] },
  { env: { NODE_OPTIONS: `--no-warnings --import ${NAME}` } },
  { env: { NODE_OPTIONS: `--require="${NAME}"` } },
])('under %j, a child that starts in another folder runs, and is watched', async ({ flags, env }, context) => {
  const { collector, launch, write } = await reportingApp(context);
  const { dir } = scratchApp({ 'child.js': `throw new Error('in the child')` }, context.onTestFinished, tmpdir());
  write({
    'main.js': `import { fork } from 'node:child_process'; fork('child.js', { cwd: ${JSON.stringify(dir)} });`,
  });
  const { stderr } = await launch('main.js', { flags, env: { ...env, OTEL_EXPORTER_OTLP_ENDPOINT: collector.url } })
    .ended;
  expect([stderr, collector.messages()]).toEqual([expect.stringContaining('Error: in the child'), ['in the child']]);
});

test.concurrent('TRACEFAULT_ROOT makes a program in node_modules the app', async (context) => {
  const { collector, launch, write, dir } = await reportingApp(context);
  mkdirSync(join(dir, 'node_modules/tool'), { recursive: true });
  write({
    'node_modules/tool/package.json': '{ "name": "tool", "version": "3.1.0" }',
    'node_modules/tool/cli.js': `throw new Error('boom');`,
  });
  const env = { TRACEFAULT_ROOT: 'node_modules/tool', OTEL_EXPORTER_OTLP_ENDPOINT: collector.url };
  await launch('node_modules/tool/cli.js', { flags: ['--import', NAME], env }).ended;
  const [{ resource, report }] = collector.logs;
  expect(resource).toMatchObject({ 'service.name': 'tool', 'service.version': '3.1.0' });
  expect(report.layers[0].frames[0]).toMatchObject({ file: 'cli.js', inApp: true, source: {} });
});

const LOG = `const error = new Error('boom'); console.error('cannot start', error);`;

test.concurrent.for([
  [`${LOG} process.exit(1)`, ['boom 21']],
  [`${LOG} process.exitCode = 2`, ['boom 21']],
  [`${LOG} process.exit(0)`, []],
  [`${LOG} process.exit(143)`, []],
  [`${LOG} setTimeout(() => process.exit(1), 1100)`, []],
  [`console.warn(new Error('boom')); process.exit(1)`, []],
  [`${LOG} capture(error); process.exit(1)`, ['boom 17']],
  [`${LOG} throw new Error('crash')`, ['crash 21']],
] as const)('%s reports %j', async ([body, reported], context) => {
  const { collector, launch, program } = await reportingApp(context);
  await launch(program(body)).ended;
  expect(collector.logs.map((log) => `${log.body} ${log.severityNumber}`)).toEqual(reported);
});
