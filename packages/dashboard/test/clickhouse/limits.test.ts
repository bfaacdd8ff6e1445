// The limits that a server, or a proxy before it, has by default.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, request as send } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { add, DAY, event, found, KEEP_ALL, kept, setState, states, T, times } from '../store/records.ts';
import { clickhouse, inside, open } from './engine.ts';

/** A database's URL behind a proxy. `change` gets each request's URL and body, and may return a status to refuse it with. */
async function behindProxy(database, change, text = 'refused by the proxy') {
  const url = new URL(database);
  const target = { host: url.hostname, port: url.port, method: 'POST' };
  const proxy = createServer({ maxHeaderSize: 2 ** 20 }, async (request, response) => {
    const [asked, body] = [new URL(request.url, 'http://proxy'), await buffer(request)];
    const refusal = await change(asked, body);
    if (refusal) return response.writeHead(refusal).end(text);
    const [answer] = await once(
      send({ ...target, path: `/${asked.search}`, headers: request.headers }).end(body),
      'response',
    );
    answer.pipe(response.writeHead(answer.statusCode, answer.headers));
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  onTestFinished(() => proxy.close().closeAllConnections());
  return Object.assign(url, { port: proxy.address().port }).href;
}

const old = (count) =>
  times(count, (n) => event(`${n}`.padStart(32, '0'), { issueId: `${n}`.padStart(16, '0'), time: T - 9 * DAY }));
const countIn = async (url, rows) => (await (await inside(url)).rows(`SELECT count() AS n FROM ${rows}`))[0].n;

test("no URL is longer than nginx's 8 KiB, however many errors and issues there are", async () => {
  const store = await open(await behindProxy(clickhouse.database(), ({ search }) => search.length > 8000 && 414));
  const events = old(3000);
  const ids = events.map(({ issueId }) => issueId);
  await add(store, ...events);
  await setState(store, ids, 'resolved', T);
  await store.expire({ ...KEEP_ALL, days: 7 }, Date.now());
  expect([await store.findIssues(ids), await states(store, {})]).toMatchObject([{ length: 3000 }, { resolved: 3000 }]);
  await store.expire({ ...KEEP_ALL, issueDays: 8 }, Date.now());
  expect(await found(store)).toEqual([]);
});

test("a partition is dropped though it is larger than the server's limit for that", async () => {
  const url = clickhouse.database();
  const name = 'max_partition_size_to_drop';
  const store = await open(
    await behindProxy(url, ({ searchParams }) => searchParams.set(name, searchParams.get(name) ?? '100')),
  );
  await add(store, ...old(20));
  await store.expire({ ...KEEP_ALL, days: 7 }, Date.now());
  expect(await countIn(url, 'events WHERE NOT lasting')).toBe(0);
});

test('steps of retention that fail are named, hold up no other, and are made up for', async () => {
  const url = clickhouse.database();
  let refused = /INSERT INTO hours|MODIFY TTL|DROP PARTITION/;
  const store = await open(await behindProxy(url, (_, body) => refused.test(body) && 403));
  await add(store, ...old(20));
  const expire = () => store.expire({ ...KEEP_ALL, days: 7 }, Date.now());
  await expect(expire()).rejects.toThrow('cannot sum up finished hours, or set the TTL, or drop old events');
  expect([await countIn(url, `occurrences WHERE heading != ''`), await countIn(url, 'events WHERE lasting')]).toEqual([
    0, 20,
  ]);

  refused = /^$ /;
  await expire();
  expect(await countIn(url, 'events WHERE NOT lasting')).toBe(0);
  expect(await store.getIssue('0'.repeat(16))).toMatchObject({ count: 1, title: 'it broke' });
});

test('a source map of nearly the largest size is kept', async () => {
  const store = await open();
  const text = JSON.stringify({ sourcesContent: ['const a = "b";\n'.repeat(7_000_000)] });
  await store.putMap({ keys: ['id:a', 'release:1:/a.js'], text, time: T });
  expect(text.length).toBeGreaterThan(120 * 2 ** 20);
  expect((await store.getMap('id:a')).text === text).toBe(true);
});

test('a removal that was cut short is finished, and spares what has come since', async () => {
  const url = clickhouse.database();
  let isRefused = true;
  const store = await open(
    await behindProxy(url, (_, body) => isRefused && /TABLE occurrences DELETE/.test(body) && 403),
  );
  const [first] = old(1);
  await add(store, ...old(20));
  await expect(store.expire({ ...KEEP_ALL, issueDays: 8 }, Date.now())).rejects.toThrow('cannot remove issues');
  await add(store, { ...first, id: 'again', time: T });
  isRefused = false;
  await store.expire(KEEP_ALL, Date.now());
  expect([await found(store), await kept(store, first.issueId)]).toEqual([[first.issueId], ['again']]);
  expect(await store.getIssue(first.issueId)).toMatchObject({ count: 1 });
});

test('a replica that says it is behind is asked again, and in the end for what it has', async () => {
  let [isBehind, refusals] = [false, 0];
  const behind = ({ searchParams }) =>
    isBehind && searchParams.get('select_sequential_consistency') === '1' && ++refusals && 500;
  const text = 'Code: 289. DB::Exception: Replica does not have a part. (REPLICA_IS_NOT_IN_QUORUM) (version 26.7)';
  const store = await open(await behindProxy(clickhouse.database(), behind, text));
  await add(store, event('1'));
  isBehind = true;
  expect(await found(store)).toEqual(['a']);
  expect(refusals).toBeGreaterThan(1);
});

test('two processes that cut a full store at once take no more than one', async () => {
  const url = clickhouse.database();
  const [first, second] = [await open(url), await open(url)];
  await add(
    first,
    ...times(1000, (n) => event(`${n}`, { time: T + n, stacktrace: randomBytes(5000).toString('base64') })),
  );
  // The second has measured, and waits until the first has cut.
  const cut = (store) => store.expire({ ...KEEP_ALL, bytes: 2_500_000 }, Date.now());
  let other;
  const late = await open(
    await behindProxy(
      url,
      async (_, body) => void (/count\(\) AS n FROM events FINAL/.test(body) && (await (other ??= cut(second)))),
    ),
  );
  await cut(late);
  expect(other).toBeDefined();
  expect(await kept(first)).toSatisfy(({ length }) => length > 330 && length < 500);
});
