import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { beforeAll, expect, test, vi } from 'vitest';
import { post } from '../../../packages/dashboard/test/requests.ts';
import { failure, folder, serve, webhook } from '../../../packages/dashboard/test/serving.ts';
import { releasedTarballs } from '../../support/releases.ts';
import { installApp, packAll, scratchFolder } from '../scratch.ts';
import { CASES, record } from './cases.ts';

const [packed, root] = [scratchFolder(), scratchFolder()];
const binOf = (release) => join(root, release, 'node_modules/@tracefault/dashboard/bin/tracefault.js');
const sent = {};

beforeAll(async () => {
  for (const [name, tarballs] of Object.entries({ old: await releasedTarballs('0.1.0'), now: await packAll(packed) })) {
    mkdirSync(join(root, name));
    await installApp(join(root, name), tarballs);
    sent[name] = await record(join(root, name));
  }
  sent.oldAgain = await record(join(root, 'old'));
});

/** Sends requests, and gives each case's issues. */
async function send({ url, api }, requests) {
  for (const { path, body, headers } of requests) expect((await post(url + path, body, headers)).status).toBe(200);
  const lists = CASES.map(async ({ name }) => [
    name,
    (await api(`/issues?service=${encodeURIComponent(name)}`)).issues,
  ]);
  return Object.fromEntries(await Promise.all(lists));
}

const wrongIn = (issues) => CASES.filter(({ name, bugs }) => issues[name].length !== bugs).map(({ name }) => name);
const total = (issues) => issues.reduce((sum, { count }) => sum + count, 0);

test('every case is grouped rightly', async () => {
  const released = await send(await serve([], {}, folder(), binOf('old')), sent.old);
  const today = await send(await serve([], {}, folder(), binOf('now')), sent.now);
  console.log(
    `Of ${CASES.length} cases, wrong in release 0.1: ${wrongIn(released).length}; today: ${wrongIn(today).length}`,
  );

  expect(CASES.filter(({ name }) => total(today[name]) < 2)).toEqual([]);
  expect(wrongIn(today)).toEqual([]);
});

test('the first release’s SDK and today’s send each bug to one issue', async () => {
  const dashboard = await serve([], {}, folder(), binOf('now'));
  const first = await send(dashboard, sent.old);
  const both = await send(dashboard, sent.now);
  expect(wrongIn(first)).toEqual([]);
  expect(wrongIn(both)).toEqual([]);
});

test.each(['oldAgain', 'now'])(
  'after an upgrade, with the SDK "%s", each issue goes on and none is announced',
  async (sdk) => {
    const [hook, data] = [await webhook(), folder()];
    const old = await serve([], {}, data, binOf('old'));
    const before = await send(old, sent.old);
    const ids = Object.values(before).flatMap((issues) => issues.map(({ id }) => id));
    await old.patch('/issues', { ids, state: 'muted' });
    await old.stop();

    const dashboard = await serve(hook.flags, {}, data, binOf('now'));
    const after = await send(dashboard, sent[sdk]);
    const faults = CASES.flatMap(({ name, bugs }) => {
      const isKept = (old) =>
        after[name].some(({ id, state, count }) => id === old.id && state === 'muted' && count > old.count);
      const moved = after[name].filter(({ id }) => !ids.includes(id));
      const isRight =
        moved.length === Math.max(0, bugs - before[name].length) && moved.every(({ state }) => state === 'open');
      return before[name].every(isKept) && isRight ? [] : name;
    });
    expect(faults).toEqual([]);

    await setTimeout(1500);
    await dashboard.send([failure('ReallyNew')]);
    await vi.waitFor(() => expect(hook.messages).not.toEqual([]), 10_000);
    expect(hook.messages.map(({ text }) => text)).toEqual([expect.stringContaining('ReallyNew')]);
  },
);
