// Databases of both kinds that release 0.1 has really written, opened by today's dashboard.
import { join } from 'node:path';
import { fingerprint } from '@tracefault/core';
import { beforeAll, expect, test, vi } from 'vitest';
import { installApp, scratchFolder } from '../../../../e2e/install/scratch.ts';
import { releasedTarballs } from '../../../../e2e/support/releases.ts';
import { post, span, traces } from '../requests.ts';
import { failure, folder, serve, tracefault, webhook } from '../serving.ts';
import { DAY, HOUR, times } from '../store/records.ts';
import { clickhouse } from './engine.ts';
import { everything } from './everything.ts';

const app = scratchFolder();
const OLD = join(app, 'node_modules/@tracefault/dashboard/bin/tracefault.js');
const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 200 });
beforeAll(async () => installApp(app, await releasedTarballs('0.1.0')), 600_000);

test.for(['embedded', 'ClickHouse'])(
  'the %s store of the first release opens whole, and announces nothing twice',
  async (kind) => {
    const hook = await webhook();
    const flags = [
      ...hook.flags,
      '--retention-days',
      '7',
      ...(kind === 'embedded' ? [] : ['--store', clickhouse.database()]),
    ];
    const data = folder();
    const first = await serve([...flags, '--retention-days', '30'], {}, data, OLD);
    const errors = (type, count, from) =>
      times(count, (n) => failure(type, { 'tracefault.id': type + n, user: `u${n % 3}` }, from + n * HOUR));
    await first.send([...errors('Expired', 40, Date.now() - 20 * DAY), ...errors('Open', 20, Date.now() - DAY)], {
      'service.name': 'shop',
      'service.version': '1.0',
    });
    await first.send([failure('Muted'), failure('Regressed')]);
    await post(`${first.url}/v1/traces`, traces([span()]));
    await eventually(() => expect(hook.messages).toHaveLength(3));
    const ids = Object.fromEntries((await first.api('/issues')).issues.map(({ type, id }) => [type, id]));
    await first.patch(`/issues/${ids.Muted}`, { state: 'muted' });
    await first.patch(`/issues/${ids.Regressed}`, { state: 'resolved' });
    await first.send([failure('Regressed', {}, Date.now() + 10)]);
    await eventually(() => expect(hook.messages).toHaveLength(4));
    await first.stop();
    // Its retention runs as it starts.
    const second = await serve(flags, {}, data, OLD);
    await eventually(async () => expect((await second.api(`/issues/${ids.Expired}/events`)).events).toHaveLength(12));
    const before = await everything(second);
    await second.stop();

    const today = await serve([...flags, '--retention-size', '10MB'], {}, data);
    expect(before[0]).toEqual({ open: 2, muted: 1, regressed: 1, resolved: 0 });
    // With the fields that have been added since.
    expect(await everything(today)).toMatchObject(before);
    await today.send([...errors('Open', 1, Date.now() - DAY), failure('Regressed'), failure('Later')]);
    await eventually(() => expect(hook.messages.slice(4)).toMatchObject([{ text: expect.stringContaining('Later') }]));
    expect(await today.api(`/issues/${ids.Open}`)).toMatchObject({ count: 20 });
    expect(today.output.stderr).toBe('');
  },
);

test.for(['embedded', 'ClickHouse'])(
  'in the %s store, only the bugs that were wrongly in an issue leave it',
  async (kind) => {
    const hook = await webhook();
    const flags = [...hook.flags, ...(kind === 'embedded' ? [] : ['--store', clickhouse.database()])];
    const data = folder();
    let sent = 0;
    const at = (file, line, property) => {
      const stack = `TypeError: Cannot read properties of undefined (reading '${property}')\n    at /app/${file}.js:${line}:5`;
      return {
        ...failure('TypeError', {
          'exception.message': `${file} ${property}`,
          'exception.stacktrace': stack,
          n: sent++,
        }),
        traceId: '',
      };
    };
    const bugs = (shift) =>
      ['muted', 'resolved'].flatMap((file) => [
        at(file, 2 + shift, 'rare'),
        ...times(2, () => at(file, 9 + shift, 'common')),
      ]);
    const first = await serve(flags, {}, data, OLD);
    await first.send(bugs(0));
    await eventually(() => expect(hook.messages).toHaveLength(2));
    const old = Object.fromEntries(
      (await first.api('/issues')).issues.map(({ title, id }) => [title.split(' ')[0], id]),
    );
    for (const [state, id] of Object.entries(old)) await first.patch(`/issues/${id}`, { state });
    await first.stop();

    const today = await serve(flags, {}, data);
    // The commonest bug of the resolved issue was fixed.
    await today.send([...bugs(7).slice(0, 4), at('muted', 30, 'unheard')]);
    const { issues } = await today.api('/issues');
    expect(
      issues
        .map(({ title, id, count, state }) => [Object.values(old).includes(id) ? 'old' : title, count, state])
        .sort(),
    ).toEqual([
      ['muted rare', 1, 'open'],
      ['muted unheard', 1, 'open'],
      ['old', 3, 'resolved'],
      ['old', 5, 'muted'],
      ['resolved rare', 1, 'regressed'],
    ]);
    await eventually(() =>
      expect(
        hook.messages
          .slice(2)
          .map(({ change, text }) => `${change} ${/TypeError: (.*)/.exec(text)[1]}`)
          .sort(),
      ).toEqual(['new muted unheard', 'regressed resolved rare']),
    );
  },
);

test('old issues go on that had no reports, or no stack and several spans', async () => {
  const data = folder();
  let sent = 0;
  async function send({ url }, fingerprint) {
    const traceId = `${++sent}`.padStart(32, '0');
    const at = (name, n, values) => ({
      ...span(values),
      name,
      traceId,
      spanId: `${n}`.repeat(16),
      endTimeUnixNano: `${Date.now() + n}000000`,
    });
    const stackless = { 'exception.type': 'Late', 'exception.message': 'deadline exceeded' };
    const stack = 'Error: x\n    at pay (pay.js:1:1)';
    const partial = { 'exception.stacktrace': stack, 'tracefault.id': traceId, 'tracefault.fingerprint': fingerprint };
    await post(
      `${url}/v1/traces`,
      traces([
        { ...at('load', 1, stackless), parentSpanId: '2'.repeat(16) },
        at('GET /', 2, stackless),
        at('pay', 3, partial),
      ]),
    );
  }
  const report = {
    v: 1,
    layers: [{ type: 'Error', message: 'x', frames: [{ function: 'pay', file: 'pay.js', inApp: true }] }],
  };
  const first = await serve([], {}, data, OLD);
  await send(first, fingerprint(report, { grouping: 1 }));
  const before = (await first.api('/issues?sort=count')).issues;
  await first.stop();

  const today = await serve([], {}, data);
  await send(today, fingerprint(report));
  expect((await today.api('/issues?sort=count')).issues).toMatchObject(
    before.map(({ id, count }) => ({ id, count: count + 1 })),
  );
});

test.for(['embedded', 'ClickHouse', 'migrated'])('the %s store of the first release can be triaged', async (kind) => {
  const data = folder();
  const store = ['--store', clickhouse.database()];
  const flags = kind === 'ClickHouse' ? store : [];
  const first = await serve(flags, {}, data, OLD);
  const errors = (userOf, from, values = {}) =>
    times(40, (n) =>
      failure('Boom', { 'tracefault.id': `${from} ${n}`, userId: userOf(n), ...values }, from + n * HOUR),
    );
  const sender = (environment, release) => ({
    'service.name': 'shop',
    'deployment.environment.name': environment,
    'service.version': release,
  });
  const recent = Date.now() - 2 * DAY;
  await first.send(
    errors((n) => `old${n % 5}`, Date.now() - 20 * DAY),
    sender('prod', '1'),
  );
  await first.send(
    errors((n) => `u${n % 20}`, recent),
    sender('a/"b"', '2'),
  );
  await first.send([failure('Boom', { userId: 'storm', 'tracefault.count': 1000 }, recent + 1)], sender('prod', '2'));
  await first.stop();
  const second = await serve([...flags, '--retention-days', '7'], {}, data, OLD);
  const [{ id }] = (await second.api('/issues')).issues;
  await eventually(async () => expect((await second.api(`/issues/${id}/events?limit=200`)).events).toHaveLength(53));
  await second.stop();
  if (kind === 'migrated') expect((await tracefault(['migrate', '--data', data, ...store]).ended).status).toBe(0);

  const { api, send, output } = await serve(kind === 'embedded' ? [] : store, {}, data);
  const matched = async (query) => (await api(`/issues?${query}`)).issues[0]?.matched.count;
  const queries = [
    'environment=prod',
    'release=1',
    'environment=prod&release=2',
    'since=3d',
    'q=userId:storm',
    'q=userId:u1&environment=a/"b"',
  ];
  expect(await Promise.all(queries.map(matched))).toEqual([1040, 40, 1000, 1040, 1, 2]);
  await eventually(async () => expect(await matched('q=service.version:2+type:Boom')).toBe(1040));
  await send([failure('Boom', { userId: 'u1' })], sender('prod', '3'));
  const { spread, users, ...issue } = await api(`/issues/${id}`);
  expect(issue).toMatchObject({ count: 1081, countedOnly: 999, firstRelease: '1', lastRelease: '3' });
  // ClickHouse may already have blanked the context of the five users whose events have expired.
  expect(kind === 'ClickHouse' ? [21, 26] : [26]).toContain(users);
  expect((await api(`/issues/${id}?environment=a/"b"`)).matched.users).toBe(20);
  expect(spread.find(({ key }) => key === 'userId').total).toBe(82);

  expect(await api('/events?q=userId:u1', { method: 'DELETE' })).toEqual({ events: 3, issues: 0 });
  expect([await matched('q=userId:u1'), await matched('service=shop'), output.stderr]).toEqual([undefined, 1078, '']);
});
