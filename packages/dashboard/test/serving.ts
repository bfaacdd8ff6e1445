import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { start } from '../../../e2e/support/processes.ts';
import { log, logs, post } from './requests.ts';

const BIN = fileURLToPath(new URL('../bin/tracefault.js', import.meta.url));

/** A folder that lasts for one test. */
export function folder() {
  const path = mkdtempSync(join(tmpdir(), 'tracefault data '));
  onTestFinished(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

/** Starts the command, and ends it with the test. */
export function tracefault(args, env = {}, bin = BIN) {
  const command = start(process.execPath, [bin, ...args], { env });
  onTestFinished(async () => {
    command.child.kill('SIGKILL');
    await command.ended;
  });
  return command;
}

/** Runs `tracefault serve` on a free loopback port for one test. */
export async function serve(flags = [], env = {}, data = folder(), bin = BIN) {
  const { child, output, ended } = tracefault(['serve', '--port', '0', '--data', data, ...flags], env, bin);
  const url = await vi.waitFor(() => {
    const [found] = /http:\/\/\S+/.exec(output.stdout.split('\n')[0]) ?? [];
    if (!found) throw new Error(`tracefault serve did not start\n${output.stderr}`);
    return found;
  }, 30_000);
  const auth = env.TRACEFAULT_TOKEN ? { authorization: `Bearer ${env.TRACEFAULT_TOKEN}` } : {};
  const api = async (path, init) => (await fetch(`${url}/api${path}`, { headers: auth, ...init })).json();
  return {
    ...{ url, data, child, output, api },
    patch: (path, body) => api(path, { method: 'PATCH', body: JSON.stringify(body) }),
    send: (records, resource, headers = auth) => post(`${url}/v1/logs`, logs(records, resource), headers),
    stop: () => (child.kill(), ended),
  };
}

/** A log record of an error that happens at `time`. */
export const failure = (type, values = {}, time = Date.now()) =>
  log({ 'exception.type': type, 'exception.message': 'failed', ...values }, { timeUnixNano: `${time}000000` });

/** A webhook that collects its messages, for one test. */
export async function webhook() {
  const messages = [];
  const hook = createServer(async (request, response) => {
    messages.push(await json(request));
    response.end();
  }).listen(0, '127.0.0.1');
  await once(hook, 'listening');
  onTestFinished(() => void hook.close());
  return { messages, flags: ['--webhook', `http://127.0.0.1:${hook.address().port}`] };
}

/** The bytes of the files in a folder. */
export const bytesIn = (dir) =>
  readdirSync(dir).reduce((sum, name) => sum + (statSync(join(dir, name), { throwIfNoEntry: false })?.size ?? 0), 0);
