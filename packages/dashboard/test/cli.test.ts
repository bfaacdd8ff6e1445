import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { NotFound, serializeError, wrap } from '@tracefault/core';
import { stackText } from '@tracefault/core/internal';
import { expect, onTestFinished, test, vi } from 'vitest';
import manifest from '../package.json' with { type: 'json' };
import { SPAN_ID, TRACE_ID, log, logs, post, receive, span, traces } from './requests.ts';

const BIN = fileURLToPath(new URL('../bin/tracefault.js', import.meta.url));
const until = (check) => vi.waitFor(check, 30_000);

function run(args, env = {}) {
  const child = spawn(process.execPath, [BIN, ...args], { env });
  const output = { stdout: '', stderr: '' };
  for (const name in output) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, output, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

async function tail(args = [], env = {}) {
  const { child, output, ended } = run(['tail', ...args], { TRACEFAULT_PORT: '0', ...env });
  const url = await until(() => /^.*(http:\S+)\n/.exec(output.stdout || output.stderr)[1]);
  return { url, child, output, ended, stop: (signal = 'SIGTERM') => (child.kill(signal), ended) };
}

const report = serializeError(wrap(new NotFound('no order'), 'load order', { orderId: 7 }));
report.layers[0].frames[0].source = { before: [], line: 'throw wrap(error);', after: [] };
const EVENT = {
  'exception.type': 'NotFound',
  'exception.message': 'load order: no order',
  'exception.stacktrace': stackText(report, 10_000),
  'tracefault.id': 'a1',
  'tracefault.fingerprint': 'f1',
  'tracefault.handled': true,
};
const RECORD = { ...EVENT, 'tracefault.report': JSON.stringify(report), 'tracefault.count': 3 };
const SENDER = { 'service.name': 'shop', 'service.version': '1.4.0', 'deployment.environment.name': 'prod' };

test('--version prints the version', async () => {
  expect(await run(['--version']).ended).toEqual({ code: 0, stdout: `${manifest.version}\n`, stderr: '' });
});

test('an error is printed once, as a tree with its context, source line and trace', async () => {
  const { url, output, stop } = await tail(['--port', '0'], {
    TRACEFAULT_PORT: 'overridden',
    TRACEFAULT_JSON: 'false',
  });
  await post(`${url}/v1/logs`, logs([log(RECORD)], SENDER));
  await until(() => expect(output.stdout).toContain(`trace ${TRACE_ID}`));
  await post(`${url}/v1/traces`, traces([span(EVENT)], SENDER));
  const { code, stdout, stderr } = await stop('SIGINT');

  expect([code, stderr]).toEqual([0, '']);
  expect(stdout.split('\n').slice(0, 2)).toEqual([
    `Listening for OTLP/HTTP on ${url}`,
    '2023-11-14T22:13:20.123Z  ERROR  shop@1.4.0  prod  ×3',
  ]);
  expect(stdout).toMatch(/orderId: 7[^]*throw wrap\(error\);[^]*└─ NotFound/);
  expect(stdout.split(TRACE_ID)).toHaveLength(2);
});

test('--json prints only objects, and SIGTERM prints those that were waiting', async () => {
  const { url, stop } = await tail(['--json']);
  await post(`${url}/v1/logs`, logs([log(EVENT), log(RECORD), log({ ...EVENT, 'tracefault.id': 'a2' })], SENDER));
  const { code, stdout, stderr } = await stop();
  const lines = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

  expect([code, stderr, lines.map((line) => line.id)]).toEqual([
    0,
    `Listening for OTLP/HTTP on ${url}\n`,
    ['a1', 'a2'],
  ]);
  expect(lines[0]).toEqual({
    id: 'a1',
    time: '2023-11-14T22:13:20.123Z',
    service: 'shop',
    release: '1.4.0',
    environment: 'prod',
    severity: 'error',
    type: 'NotFound',
    message: 'load order: no order',
    fingerprint: 'f1',
    handled: true,
    count: 3,
    traceId: TRACE_ID,
    spanId: SPAN_ID,
    report,
  });
});

test.each(['false', 'true'])('terminal escapes in any field stay text, with TRACEFAULT_JSON=%s', async (json) => {
  const { url, stop } = await tail([], { TRACEFAULT_JSON: json });
  const evil = '\x1b[2J\x9b31m\x07\r\u202eEVIL';
  const everywhere = (values) => Object.fromEntries([...Object.keys(values), evil].map((key) => [key, evil]));
  const frames = [{ function: evil, file: evil, line: 1, source: { before: [evil], line: evil, after: [evil] } }];
  const layers = [{ type: evil, message: evil, code: evil, hint: evil, context: { [evil]: evil }, frames }];
  const records = [log(everywhere(RECORD)), log({ 'tracefault.report': JSON.stringify({ v: 1, layers }) })];
  await post(`${url}/v1/logs`, logs(records, everywhere(SENDER)));
  await post(`${url}/v1/logs`, evil);
  const { stdout, stderr } = await stop();

  expect(stdout.split('EVIL').length).toBeGreaterThan(12);
  expect(stderr).toContain('tracefault: refused a request to /v1/logs: the body is not JSON');
  expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
});

test('it ends quietly when its reader has gone', async () => {
  const { url, child, ended } = await tail();
  await once(child.stdout.destroy(), 'close');
  await post(`${url}/v1/logs`, logs([log(RECORD)]));
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});

test('a port in use gives one line and exit code 1', async () => {
  const { port } = new URL((await receive()).url);
  expect(await run(['tail', '--port', port]).ended).toEqual({
    code: 1,
    stdout: '',
    stderr: `tracefault: cannot listen on 127.0.0.1:${port}: the port is already in use; stop what is using it, or choose another with --port\n`,
  });
});

test.each([
  [['--port', '65536'], {}, '--port (or TRACEFAULT_PORT) must be a number from 0 to 65535, not "65536"'],
  [[], { TRACEFAULT_HOST: 'localhost:4318' }, 'without a scheme or port, not "localhost:4318"'],
  [[], { TRACEFAULT_JSON: 'maybe' }, 'must be true or false, not "maybe"'],
])('a bad option gives one line and exit code 1: %j %j', async (args, env, reason) => {
  const { code, stderr } = await run(['tail', ...args], { TRACEFAULT_PORT: '0', ...env }).ended;
  expect([code, stderr.trimEnd().split('\n')]).toEqual([1, [expect.stringContaining(reason)]]);
});
