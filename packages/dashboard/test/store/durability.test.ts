import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { run, start } from '../../../../e2e/support/processes.ts';
import { log, logs, post } from '../requests.ts';
import { scratchFolder } from './folder.ts';
import { times } from './records.ts';

const CLI = fileURLToPath(new URL('../../bin/tracefault.js', import.meta.url));
const command = (dir) => [CLI, 'serve', '--port', '0', '--data', dir];

async function serve(dir) {
  const { child, output, ended } = start(process.execPath, command(dir));
  const stop = (signal = 'SIGKILL') => (child.kill(signal), ended);
  onTestFinished(() => stop());
  const started = () => /http:\S+/.exec(output.stdout)?.[0] ?? expect.unreachable(output.stderr);
  return { url: await vi.waitFor(started, { timeout: 60_000, interval: 10 }), pid: child.pid, output, stop };
}

const newIds = () => times(10, () => randomBytes(16).toString('hex'));

/** Sends one request of errors of one issue, and resolves to the answer. */
async function send(url, ids) {
  const time = { timeUnixNano: `${Date.now()}000000` };
  const records = ids.map((id) =>
    log(
      { 'tracefault.id': id, 'tracefault.fingerprint': 'f', 'exception.type': 'E', 'exception.message': id.repeat(20) },
      time,
    ),
  );
  const response = await post(`${url}/v1/logs`, logs(records));
  await response.arrayBuffer();
  return response;
}

/** The ids of all events, after checking that their issue counts just these. */
async function storedIds(url) {
  const get = async (path) => (await fetch(`${url}/api/${path}`)).json();
  const [issue] = (await get('issues')).issues;
  const ids = [];
  for (let cursor = ''; cursor !== null;) {
    const { events, next } = await get(`issues/${issue.id}/events?limit=100${cursor && `&cursor=${cursor}`}`);
    ids.push(...events.map(({ id }) => id));
    cursor = next;
  }
  expect(issue.count).toBe(ids.length);
  return ids.sort();
}

test('after 20 kills under load, every acknowledged event is there once', async () => {
  const dir = scratchFolder();
  const acknowledged = [];
  const unanswered = [];
  for (let round = 0; round < 20; round++) {
    const { url, stop } = await serve(dir);
    const enough = acknowledged.length + 50;
    let killed;
    const sender = async () => {
      for (;;) {
        const ids = newIds();
        const response = await send(url, ids).catch(() => undefined);
        if (!response) return unanswered.push(ids);
        expect(response.status).toBe(200);
        // A different delay each round, so that kills fall on every part of a commit.
        if (acknowledged.push(...ids) >= enough) killed ??= setTimeout(stop, round);
      }
    };
    await Promise.all(times(4, sender));
    await stop();
  }

  const { url } = await serve(dir);
  const survivors = new Set(await storedIds(url));
  expect(acknowledged.length).toBeGreaterThanOrEqual(1000);
  expect(acknowledged.filter((id) => !survivors.has(id))).toEqual([]);
  for (const ids of unanswered) await send(url, ids);
  expect(await storedIds(url)).toEqual([...acknowledged, ...unanswered.flat()].sort());
});

test.runIf(process.platform === 'linux')(
  'a disk that takes no more gives 503, loses nothing, and recovers (Linux only)',
  async () => {
    const dir = scratchFolder();
    const { url, pid, output, stop } = await serve(dir);
    const limitFiles = (bytes) => run('prlimit', [`--pid=${pid}`, `--fsize=${bytes}:`]);
    await limitFiles(1_000_000);
    const acknowledged = [];
    let ids, response;
    while ((response = await send(url, (ids = newIds()))).ok && acknowledged.length < 5000) acknowledged.push(...ids);
    expect([response.status, response.headers.has('retry-after')]).toEqual([503, true]);
    await vi.waitFor(() => expect(output.stderr).toMatch(/disk may be full/), 30_000);
    expect(await storedIds(url)).toEqual(acknowledged.sort());

    await limitFiles('unlimited');
    expect((await send(url, ids)).status).toBe(200);
    await stop();
    expect(await storedIds((await serve(dir)).url)).toEqual([...acknowledged, ...ids].sort());
  },
);

test('a database from a newer version is refused in one line, and its folder is untouched', async () => {
  const dir = scratchFolder();
  await (await serve(dir)).stop('SIGTERM');
  const migrate = `const db = new (require('libsql'))(process.argv[1]); db.exec('PRAGMA user_version = 999'); db.close()`;
  await run(process.execPath, ['-e', migrate, join(dir, 'tracefault.db')]);
  const files = () => readdirSync(dir).map((name) => [name, readFileSync(join(dir, name), 'hex')]);
  const before = files();
  const { status, stderr } = await start(process.execPath, command(dir)).ended;
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^tracefault: .*newer tracefault.*upgrade.*\n$/)]);
  expect(files()).toEqual(before);
});
