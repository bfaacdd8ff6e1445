import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { useChromium } from '../../../e2e/support/browser.ts';
import { expectAccessible } from '../../../e2e/support/pages.ts';
import { failure, serve } from './serving.ts';
import { fillUp, freeOf, smallDisk } from './small-disk.ts';
import { times } from './store/records.ts';

const profile = useChromium();
const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 200 });
const MIB = 2 ** 20;

const bulky = (type) =>
  failure(type, { 'exception.stacktrace': randomBytes(1500).toString('hex'), user: randomBytes(8).toString('hex') });
const send = async (server) => (await server.send(times(40, (n) => bulky(`E${n % 5}`)))).status;
const total = async (server) => (await server.api('/issues')).issues.reduce((sum, { count }) => sum + count, 0);

async function health({ url }) {
  const response = await fetch(`${url}/healthz`);
  return [response.status, await response.json()];
}

test('a store that has filled its disk says so, and shrinks when it is told to keep less', async (t) => {
  const disk = smallDisk(t);
  const first = await serve([], {}, join(disk, 'data'));
  let stored = 0;
  while ((await send(first)) === 200) stored += 40;
  expect(freeOf(disk)).toBeLessThan(2 * MIB);
  expect(await health(first)).toEqual([503, { status: 'failing', problems: ['writing'] }]);
  expect(first.output.stderr).toContain('restart with a lower --retention-size');

  const page = await profile().newPage();
  await page.goto(first.url);
  await page.getByText('Not storing').waitFor();
  expect(await page.getByRole('alert').textContent()).toMatch(/New errors are not being stored.*disk is full/);
  await expectAccessible(page);

  await first.stop();
  fillUp(disk);
  const second = await serve(['--retention-size', '3MB'], {}, first.data);
  await eventually(() => expect(freeOf(disk)).toBeGreaterThan(6 * MIB));
  expect([await total(second), await send(second)]).toEqual([stored, 200]);
  expect([await health(second), second.output.stderr]).toEqual([[200, { status: 'ok' }], '']);
});

test('a store that was killed with a long log shrinks on a disk that something else has filled', async (t) => {
  const disk = smallDisk(t);
  const first = await serve([], {}, join(disk, 'data'));
  for (let sent = 0; sent < 20; sent++) expect(await send(first)).toBe(200);
  first.child.kill('SIGKILL');
  await first.stop();
  fillUp(disk);
  const second = await serve(['--retention-size', '1MB'], {}, first.data);
  await eventually(async () => expect(await send(second)).toBe(200));
  expect(await total(second)).toBe(840);
});

test('health fails on a full disk though nobody sends, and recovers with it', async (t) => {
  const disk = smallDisk(t);
  const server = await serve([], {}, join(disk, 'data'));
  fillUp(disk);
  await eventually(async () => {
    // The store gives its log back when it is short of room.
    fillUp(disk);
    expect((await health(server))[0]).toBe(503);
  });
  rmSync(join(disk, 'other'));
  await eventually(async () => expect((await health(server))[0]).toBe(200));
});
