import { expect, test } from 'vitest';
import { failure, serve } from '../serving.ts';
import { clickhouse, inside } from './engine.ts';
import { lineTo } from './line.ts';

const USERS = ['Annabel', 'Robert', 'Evelyn', 'Joseph'];
const errors = () => USERS.map((userId) => ({ ...failure('Boom', { userId }), traceId: '', spanId: '' }));
const erase = ({ api }, userId) => api(`/events?q=userId:${userId}`, { method: 'DELETE' });

test('no statement of an erasure holds the value, so the query log does not', async () => {
  const line = await lineTo(clickhouse.database());
  const server = await serve(['--store', line.url]);
  await server.send(errors());
  await server.api('/issues?q=Evelyn');
  expect(line.takeSent()).toMatch(/evelyn/i);
  expect(await erase(server, 'Evelyn')).toEqual({ events: 1, issues: 0 });
  expect(line.takeSent()).not.toMatch(/evelyn/i);
});

test('sums are right after each erasure where a repeated insert is dropped', async () => {
  const url = clickhouse.database();
  const [server, db] = [await serve(['--store', url]), await inside(url)];
  const tables = `SELECT name FROM system.tables WHERE database = currentDatabase() AND engine LIKE '%MergeTree'`;
  for (const { name } of await db.rows(tables)) {
    await db.run(`ALTER TABLE ${name} MODIFY SETTING non_replicated_deduplication_window = 1000`);
  }
  await server.send(errors());
  for (const left of [3, 2, 1]) {
    await erase(server, USERS[left]);
    expect((await server.api('/issues')).issues).toMatchObject([{ count: left, users: left }]);
  }
});
