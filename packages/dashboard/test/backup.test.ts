import { randomBytes } from 'node:crypto';
import { copyFileSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { failure, folder, serve, tracefault } from './serving.ts';
import { times } from './store/records.ts';

test('a backup of a dashboard under load has all that was acknowledged, and restores by being copied', async () => {
  const server = await serve();
  let sent = 0;
  const send = () => server.send(times(10, () => failure('Boom', { 'tracefault.id': `e${sent++}` })));
  await send();
  const [{ id }] = (await server.api('/issues')).issues;
  await server.patch(`/issues/${id}`, { state: 'muted' });

  const file = join(folder(), `día 'one' "ü" ?#%41.db`);
  const { child, ended } = tracefault(['backup', file, '--data', server.data]);
  while (child.exitCode === null) expect((await send()).status).toBe(200);
  const { status, stdout, stderr } = await ended;
  expect([status, stderr, statSync(file).mode & 0o777]).toEqual([0, '', 0o600]);
  expect(readdirSync(join(file, '..'))).toHaveLength(1);
  const events = Number(/events: (\d+)/.exec(stdout)[1]);
  expect([events >= 10, events % 10]).toEqual([true, 0]);

  const data = folder();
  copyFileSync(file, join(data, 'tracefault.db'));
  const restored = await serve([], {}, data);
  await restored.send([failure('Boom', { 'tracefault.id': 'e0' }), failure('Boom')]);
  expect(await restored.api(`/issues/${id}`)).toMatchObject({ count: events + 1, state: 'muted' });
});

test('a backup that cannot be made says why, and changes nothing', async () => {
  const { data, stop } = await serve();
  await stop();
  const dir = folder();
  writeFileSync(join(dir, 'there'), 'mine');
  for (const [args, env, message] of [
    [[join(dir, 'there'), '--data', data], {}, 'is already there'],
    [[join(dir, 'none', 'copy'), '--data', data], {}, 'its folder does not exist'],
    [[join(dir, 'copy'), '--data', dir], {}, 'there is no'],
    [[join(dir, 'copy')], { TRACEFAULT_STORE: 'clickhouse://127.0.0.1:1' }, "use ClickHouse's BACKUP"],
  ]) {
    expect(await tracefault(['backup', ...args], env).ended).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(message),
    });
  }
  expect([readdirSync(dir), readFileSync(join(dir, 'there'), 'utf8')]).toEqual([['there'], 'mine']);
});

test.for(['SIGINT', 'SIGTERM', 'SIGKILL'] as const)(
  'a backup that %s ends leaves no copy, at the latest after the next',
  async (signal) => {
    const { data, send } = await serve();
    const noise = () => randomBytes(4000).toString('hex');
    for (let n = 0; n < 8; n++) await send(times(100, () => failure('Boom', { a: noise(), b: noise(), c: noise() })));
    const dir = folder();
    const { child, ended } = tracefault(['backup', join(dir, 'monday.db'), '--data', data]);
    const hasBegun = () => readdirSync(dir).some((name) => statSync(join(dir, name), { throwIfNoEntry: false })?.size);
    await vi.waitUntil(hasBegun, { interval: 1, timeout: 30_000 });
    child.kill(signal);
    const { status } = await ended;
    // On a busy machine, the copy can be done before the signal comes.
    const finished = status === 0 ? ['monday.db'] : [];
    if (signal !== 'SIGKILL') expect(readdirSync(dir)).toEqual(finished);
    expect((await tracefault(['backup', join(dir, 'tuesday.db'), '--data', data]).ended).status).toBe(0);
    expect(readdirSync(dir).filter((name) => name !== 'monday.db')).toEqual(['tuesday.db']);
  },
);

test.for(['serve', 'backup'])('%s says what to do on a platform that has no SQLite binary', async (command) => {
  const arch = encodeURIComponent(
    `for (const [key, value] of [['platform', 'win32'], ['arch', 'arm64']]) Object.defineProperty(process, key, { value })`,
  );
  const args = command === 'serve' ? ['--port', '0'] : [join(folder(), 'copy.db')];
  const env = { NODE_OPTIONS: `--import=data:text/javascript,${arch}` };
  expect(await tracefault([command, ...args, '--data', folder()], env).ended).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(
      /^tracefault: .*no SQLite binary that loads on win32 arm64; .* --store a clickhouse:\/\/ URL\n$/,
    ),
  });
});
