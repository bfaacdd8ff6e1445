// Databases of both kinds that release 0.2 has really written, opened by today's dashboard.
import { join } from 'node:path';
import { beforeAll, expect, test, vi } from 'vitest';
import { installApp, scratchFolder } from '../../../../e2e/install/scratch.ts';
import { releasedTarballs } from '../../../../e2e/support/releases.ts';
import { TRACE_ID, attributes, post, span, traces } from '../requests.ts';
import { failure, folder, serve, tracefault } from '../serving.ts';
import { HOUR, times } from '../store/records.ts';
import { clickhouse } from './engine.ts';
import { everything } from './everything.ts';

const app = scratchFolder();
const OLD = join(app, 'node_modules/@tracefault/dashboard/bin/tracefault.js');
beforeAll(async () => installApp(app, await releasedTarballs('0.2.0')), 600_000);

const FRAMES = [
  { function: 'pay', file: 'src/pay.ts', line: 3, inApp: true, source: { before: [], line: 'pay()', after: [] } },
];

function errors(type, count, from) {
  return times(count, (n) => {
    const layers = [{ type, message: `café ${n}`, frames: FRAMES }];
    const report = {
      v: 1,
      layers,
      context: { user: { id: `u${n % 3}` }, plan: 'pro' },
      breadcrumbs: [{ time: from, message: 'click' }],
    };
    const values = {
      'tracefault.id': type + n,
      'tracefault.fingerprint': type,
      'tracefault.report': JSON.stringify(report),
    };
    return { ...failure(type, values, from + n * HOUR), ...(type !== 'Open' && { traceId: '', spanId: '' }) };
  });
}

test.for(['embedded', 'ClickHouse', 'migrated'])('the %s store of the second release opens whole', async (kind) => {
  const [data, store, from] = [folder(), ['--store', clickhouse.database()], Date.now() - 20 * HOUR];
  const old = await serve(kind === 'ClickHouse' ? store : [], {}, data, OLD);
  const sender = { 'service.name': 'shop', 'service.version': '1.0', 'host.name': 'one' };
  const all = ['Open', 'Muted', 'Head', 'Part'].flatMap((type, n) => errors(type, 6, from + n));
  await old.send(all, sender);
  const when = { startTimeUnixNano: `${from}000000`, endTimeUnixNano: `${from + 9}000000` };
  await post(
    `${old.url}/v1/traces`,
    traces([{ ...span(), ...when, attributes: attributes({ 'http.route': '/pay' }) }], sender),
  );
  const ids = Object.fromEntries((await old.api('/issues')).issues.map(({ type, id }) => [type, id]));
  await old.patch(`/issues/${ids.Muted}`, { state: 'muted', forEvents: 10, note: 'known' });
  await old.patch(`/issues/${ids.Part}`, { state: 'resolved', note: 'of the part' });
  await old.api('/issues/merge', { method: 'POST', body: JSON.stringify({ ids: [ids.Head, ids.Part] }) });
  await vi.waitFor(async () => expect((await old.api('/issues?q=http.route:/pay')).issues).toHaveLength(1), 30_000);
  const [states, details, ...rest] = await everything(old);
  await old.stop();
  if (kind === 'migrated') expect((await tracefault(['migrate', '--data', data, ...store]).ended).status).toBe(0);

  const today = await serve(kind === 'embedded' ? [] : store, {}, data);
  const matched = async (q) => (await today.api(`/issues?q=${q}`)).issues.map((issue) => issue.matched.count).sort();
  // That release saw no nested context, so it had no users.
  await vi.waitFor(async () => expect(await matched('user.id:u1')).toEqual([2, 2, 4]), 60_000);
  const expected = details.map(([{ spread, ...issue }, ...others]) => [
    {
      ...issue,
      users: 3,
      spread: expect.arrayContaining(spread),
      ...(issue.merged && { merged: issue.merged.map((part) => ({ ...part, users: 3 })) }),
    },
    ...others,
  ]);
  await vi.waitFor(async () => expect(await everything(today)).toMatchObject([states, expected, ...rest]), 60_000);
  expect([await matched('http.route:/pay'), await matched('host.name:one+café')]).toEqual([[6], [12, 6, 6]]);

  await today.send(all, sender);
  await today.api('/issues/unmerge', { method: 'POST', body: JSON.stringify({ ids: [ids.Head] }) });
  expect(await today.api(`/issues/${ids.Part}`)).toMatchObject({ count: 6, state: 'resolved', note: 'of the part' });
  expect(await today.api('/events?q=user.id:u1', { method: 'DELETE' })).toEqual({ events: 8, issues: 0 });
  expect((await today.api(`/traces/${TRACE_ID}`)).spans).toEqual([]);
  expect(today.output.stderr).toBe('');
});
