import { copyFileSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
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
