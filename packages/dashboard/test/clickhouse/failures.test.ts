import { once } from 'node:events';
import { createServer } from 'node:http';
import { inspect } from 'node:util';
import { hasError, Unavailable } from '@tracefault/core';
import { expect, onTestFinished, test, vi } from 'vitest';
import { add, event } from '../store/records.ts';
import { clickhouse, inside, open } from './engine.ts';

const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );

test.each([
  ['stop', 'ECONN'],
  ['stall', 'waited'],
])('after a %s every call rejects as unavailable and logs nothing, and the store recovers', async (outage, reason) => {
  const url = clickhouse.database();
  const store = await open(url, { timeoutMs: 8000 });
  await add(store, event('1'));
  const logged = (['error', 'warn', 'info', 'log'] as const).map((level) => vi.spyOn(console, level));
  onTestFinished(() => logged.forEach((spy) => spy.mockRestore()));
  onTestFinished(() => clickhouse.resume());

  await clickhouse[outage]();
  const calls = [store.ping(), add(store, event('2')), store.getIssue('a'), open(url, { timeoutMs: 1000 })];
  for (const error of await Promise.all(calls.map(failureOf))) {
    expect(hasError(error, Unavailable)).toBe(true);
    expect(error.message).toMatch(/^ClickHouse at http:\/\/127.0.0.1:\d+ does not answer \(/);
    expect(error.message).toContain(reason);
  }
  expect(logged.flatMap((spy) => spy.mock.calls)).toEqual([]);

  await clickhouse.resume();
  await vi.waitFor(() => add(store, event('2')), 30_000);
  expect(await store.getIssue('a')).toMatchObject({ count: 2 });
});

test('a wrong password is named as the cause, and not shown', async () => {
  const url = Object.assign(new URL(clickhouse.database()), { password: 'hunter2' });
  const error = await failureOf(open(url.href));
  expect(error.message).toContain('refused the user or password');
  expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
});

test('a proxy that echoes the credentials does not get them into an error', async () => {
  const proxy = createServer(({ headers }, response) =>
    response.writeHead(502).end(`${headers.authorization} hunter2`),
  );
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  const error = await failureOf(open(`http://me:hunter2@127.0.0.1:${proxy.address().port}`));
  expect(error.message).toContain('(Basic *** ***)');
  expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
});

test('a newer schema is refused', async () => {
  const url = clickhouse.database();
  await (await inside(url)).insert('tracefault_migrations', [{ version: 99 }]);
  await expect(open(url)).rejects.toThrow('written by a newer tracefault (schema 99;');
});

test('a migration that was cut short is finished', async () => {
  const url = clickhouse.database();
  const db = await inside(url);
  await db.run('TRUNCATE TABLE tracefault_migrations');
  await db.run('DROP TABLE marks');
  await expect((await open(url)).ping()).resolves.toBeUndefined();
});

test("somebody else's tables are left alone", async () => {
  const url = clickhouse.database();
  await (await inside(url)).run('DROP TABLE tracefault_migrations');
  await expect(open(url)).rejects.toThrow("that is not tracefault's; name another database");
});
