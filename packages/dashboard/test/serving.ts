import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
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
export function tracefault(args, env = {}) {
  const command = start(process.execPath, [BIN, ...args], { env });
  onTestFinished(async () => {
    command.child.kill('SIGKILL');
    await command.ended;
  });
  return command;
}

/** Runs `tracefault serve` on a free loopback port for one test. */
export async function serve(flags = [], env = {}, data = folder()) {
  const { child, output, ended } = tracefault(['serve', '--port', '0', '--data', data, ...flags], env);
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
    send: (records, resource, headers) => post(`${url}/v1/logs`, logs(records, resource), headers),
    stop: () => (child.kill(), ended),
  };
}

/** A log record of an error that happens at `time`. */
export const failure = (type, values = {}, time = Date.now()) =>
  log({ 'exception.type': type, 'exception.message': 'failed', ...values }, { timeUnixNano: `${time}000000` });
