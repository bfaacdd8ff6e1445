// How the store behaves on the wire, against a stand-in that misbehaves. What needs a real engine is in clickhouse/.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parseAddress } from '../src/store/clickhouse/database/address.ts';
import { Database } from '../src/store/clickhouse/database/database.ts';
import { serve } from './serving.ts';
import { times } from './store/records.ts';

async function standIn(answer) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request);
    text(request).then(
      (sql) => answer(response, sql),
      () => undefined,
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

function connect(url) {
  const db = new Database(parseAddress(url), {});
  onTestFinished(() => db.close());
  return db;
}

test('an answer that stalls halfway gives its connection up at the time limit', async () => {
  const { url, requests } = await standIn((response) => response.write('{"n":1}\n'));
  await expect(connect(url).rows('SELECT 1', {}, 500)).rejects.toThrow('waited 0.5 s');
  await vi.waitFor(() => expect(requests.filter(({ socket }) => !socket.destroyed)).toEqual([]), 10_000);
});

test('an answer that breaks off is a failure, not fewer rows', async () => {
  const { url } = await standIn((response) => response.write('{"n":1}\n', () => response.destroy()));
  await expect(connect(url).rows('SELECT 1')).rejects.toThrow('does not answer (ECONNRESET)');
});

test('closing ends the calls under way, also those that wait for a connection', async () => {
  const { url, requests } = await standIn(() => undefined);
  const db = connect(url);
  const calls = Promise.allSettled(times(40, () => db.upkeep.run('SELECT 1')));
  await vi.waitFor(() => expect(requests).toHaveLength(32), 10_000);
  await db.close();
  expect((await calls).map(({ reason }) => reason.message)).toEqual(times(40, () => 'the store is closed'));
});

test("a proxy's path is kept apart from the database, and the server is told the time limit", async () => {
  const { url, requests } = await standIn((response) => response.end());
  await connect(`${url}/errors?pathname=/behind/proxy`).run('SELECT 1');
  const { pathname, searchParams } = new URL(requests[0].url, url);
  expect(pathname).toBe('/behind/proxy');
  expect(Object.fromEntries(searchParams)).toMatchObject({ database: 'errors', max_execution_time: '20' });
});

test('a server stops without waiting for retention, and without complaining of it', async () => {
  let isExpiring = false;
  const { url } = await standIn((response, sql) => {
    if (sql.includes('AS clock')) isExpiring = true;
    else response.end();
  });
  const server = await serve(['--store', url]);
  await vi.waitFor(() => expect(isExpiring).toBe(true), 10_000);
  expect(await server.stop()).toMatchObject({ status: 0, stderr: '' });
});
