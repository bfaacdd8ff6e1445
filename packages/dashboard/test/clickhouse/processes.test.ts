import { setTimeout } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { TRACE_ID, post, span, traces } from '../requests.ts';
import { failure, serve, webhook } from '../serving.ts';
import { times } from '../store/records.ts';
import { clickhouse } from './engine.ts';
import { lineTo } from './line.ts';

const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 200 });
const reportOf = (type, fields) => JSON.stringify({ v: 1, layers: [{ type, message: 'failed', ...fields }] });
const boom = (id, time) => failure('Boom', { 'tracefault.id': id }, time);
const issuesOf = async (server) =>
  Object.fromEntries((await server.api('/issues')).issues.map((issue) => [issue.type, issue]));

test('two processes on one store act as one, also when one is killed before it can answer', async () => {
  const store = clickhouse.database();
  const [line, { messages, flags }] = await Promise.all([lineTo(store), webhook()]);
  const [one, other] = await Promise.all([line.url, store].map((url) => serve(['--store', url, ...flags])));

  // A request is retried against the other process, later and at the same moment.
  const [first, second] = ['a', 'b'].map((name) => times(20, (n) => boom(`${name}${n}`)));
  const answers = [await one.send(first), await other.send(first)];
  answers.push(...(await Promise.all([one.send(second), other.send(second)])));
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
  for (const server of [one, other]) expect((await issuesOf(server)).Boom.count).toBe(40);

  // A span event and its log record reach different processes, in each order and at once.
  const halves = (id) => {
    const values = { 'exception.type': 'Split', 'tracefault.id': id, 'tracefault.fingerprint': 'split' };
    const [start, end] = [Date.now() - 5, Date.now()].map((time) => `${time}000000`);
    const carrier = { ...span(values), startTimeUnixNano: start, endTimeUnixNano: end };
    carrier.events[0].timeUnixNano = end;
    return [
      () => post(`${one.url}/v1/traces`, traces([carrier])),
      () =>
        other.send([
          failure('Split', {
            ...values,
            'tracefault.report': reportOf('Split', { context: { only: 'in the log record' } }),
          }),
        ]),
    ];
  };
  for (const send of [...halves('s1'), ...halves('s2').reverse()]) await send();
  await Promise.all(halves('s3').map((send) => send()));
  expect((await issuesOf(one)).Split.count).toBe(3);
  const trace = await other.api(`/traces/${TRACE_ID}`);
  expect(trace.spans).toHaveLength(1);
  expect(trace.events.filter(({ type }) => type === 'Split').map(({ report }) => report.layers[0].context)).toEqual(
    times(3, () => ({ only: 'in the log record' })),
  );

  // One takes a source map, and the other maps with it.
  const debugId = '85314830-023f-4cf1-a267-535f4e37bb17';
  const map = {
    version: 3,
    debugId,
    sources: ['src/cart.js'],
    sourcesContent: ['fail();'],
    names: [],
    mappings: 'AAAA',
  };
  await one.api('/sourcemaps', { method: 'POST', body: JSON.stringify(map) });
  const frames = [{ file: 'https://cdn.test/app.js', line: 1, column: 1, debugId }];
  await other.send([failure('Mapped', { 'tracefault.id': 'm', 'tracefault.report': reportOf('Mapped', { frames }) })]);
  expect((await one.api('/events/m')).report.layers[0].frames[0]).toMatchObject({ file: 'src/cart.js', line: 1 });

  // One resolves, and a late event at the other does not reopen.
  await eventually(() => expect(new Set(messages.map(({ key }) => key)).size).toBe(3));
  const { id } = (await issuesOf(one)).Boom;
  await one.patch(`/issues/${id}`, { state: 'resolved' });
  await other.send([boom('late', Date.now() - 60_000)]);
  expect((await issuesOf(other)).Boom).toMatchObject({ state: 'resolved', count: 41 });

  // One dies with a request stored and unanswered, so its sender tries the other.
  const third = times(20, (n) => boom(`unanswered${n}`, Date.now() - 30_000));
  const stored = line.loseAnswer('occurrences');
  const unanswered = one.send(third).catch(() => 'no answer');
  await stored;
  one.child.kill('SIGKILL');
  expect(await unanswered).toBe('no answer');
  expect((await other.send(third)).status).toBe(200);
  expect((await issuesOf(other)).Boom).toMatchObject({ state: 'resolved', count: 61 });

  await other.send([boom('again', Date.now() + 10)]);
  const replacement = await serve(['--store', store, ...flags]);
  expect((await issuesOf(replacement)).Boom).toMatchObject({ state: 'regressed', count: 62 });
  await eventually(() => expect(messages.at(-1)).toMatchObject({ change: 'regressed', issueId: id }));
  // Each process looks for alerts every second, so a repeat would have come by then.
  await setTimeout(3000);
  expect(messages.map(({ change }) => change)).toEqual(['new', 'new', 'new', 'regressed']);
});

test('while the store is down senders get 503 and the API says why, and then both recover', async () => {
  const server = await serve(['--store', clickhouse.database()]);
  await server.send([boom('before')]);

  await clickhouse.stop();
  const during = [boom('during')];
  const refused = await server.send(during);
  expect([refused.status, refused.headers.has('retry-after')]).toEqual([503, true]);
  expect(await server.api('/issues')).toMatchObject({
    status: 503,
    detail: expect.stringContaining('store is not answering'),
  });
  expect((await fetch(`${server.url}/healthz`)).status).toBe(503);
  await eventually(() => expect(server.output.stderr).toContain('ClickHouse'));

  await clickhouse.resume();
  expect((await server.send(during)).status).toBe(200);
  expect((await issuesOf(server)).Boom.count).toBe(2);
  expect((await fetch(`${server.url}/healthz`)).status).toBe(200);
  expect(server.output.stdout + server.output.stderr).not.toContain(new URL(clickhouse.url).password || '\0');
});
