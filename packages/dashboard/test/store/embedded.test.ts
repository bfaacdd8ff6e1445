import { randomBytes } from 'node:crypto';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import Database from 'libsql';
import { expect, onTestFinished, test } from 'vitest';
import { openEmbeddedStore } from '../../src/store/embedded/index.ts';
import { bytesIn } from '../serving.ts';
import { scratchFolder } from './folder.ts';
import { add, DAY, event, found, HOUR, KEEP_ALL, kept, T, times } from './records.ts';

const SCHEMA_1 = gunzipSync(readFileSync(new URL('schema-1.db.gz', import.meta.url)));

function folderWith(bytes) {
  const dir = scratchFolder();
  writeFileSync(join(dir, 'tracefault.db'), bytes);
  return dir;
}

async function open(dir) {
  const store = await openEmbeddedStore(dir);
  onTestFinished(() => store.close());
  return store;
}

test('a database of schema 1 is read, and written to', async () => {
  const store = await open(folderWith(SCHEMA_1));
  expect(await store.getIssue('a')).toMatchObject({ title: 'it "broke"', count: 3, state: 'resolved' });
  expect(await found(store, { words: ['broke'], release: '1.0', facets: [['user', '42']] })).toEqual(['a']);
  expect(await store.getTrace('t')).toMatchObject({
    spans: [{ spanId: 's' }],
    events: [{ stacktrace: 'at x\n'.repeat(500) }],
  });
  expect(await store.countOverTime(['a'], 472_222 * HOUR, HOUR, 1)).toEqual({ a: [3] });
  expect(await store.getMap('id:a')).toMatchObject({ text: '{}' });
  expect(await store.listEventsWanting(['id:b'], 9)).toMatchObject([{ id: '1' }]);
  expect((await store.getEvent('4')).report.layers[0].frames).toEqual([{ file: 'a.ts', line: 1 }]);
  await add(store, event('1'), event('3'));
  expect(await store.getIssue('a')).toMatchObject({ count: 4, state: 'regressed' });
});

test('a newer schema is found even where a crash left it in the log alone, and both files stay as they are', async () => {
  const [running, crashed] = [folderWith(SCHEMA_1), scratchFolder()];
  const newer = new Database(join(running, 'tracefault.db'));
  newer.exec('PRAGMA user_version = 999');
  cpSync(running, crashed, { recursive: true });
  newer.close();
  const files = () => ['tracefault.db', 'tracefault.db-wal'].map((name) => readFileSync(join(crashed, name), 'hex'));
  const before = files();
  await expect(openEmbeddedStore(crashed)).rejects.toThrow(/newer tracefault \(schema 999/);
  expect(files()).toEqual(before);
});

test.each([
  ['another kind of file', Buffer.from('not a database')],
  ['a damaged schema', Buffer.from(SCHEMA_1).fill(7, 100, 4096)],
  ['a file cut short', SCHEMA_1.subarray(0, 5000)],
])('%s is named as corrupt', async (_, bytes) => {
  const dir = folderWith(bytes);
  await expect(openEmbeddedStore(dir)).rejects.toThrow(`${join(dir, 'tracefault.db')} is corrupt`);
});

test('a folder that cannot be made is named', async () => {
  const dir = join(folderWith(''), 'tracefault.db', 'data');
  await expect(openEmbeddedStore(dir)).rejects.toThrow(`cannot write to the data folder ${dir} (ENOTDIR)`);
});

test('a batch that cannot be stored leaves nothing, and the next is stored', async () => {
  const store = await open(scratchFolder());
  const results = await Promise.allSettled([add(store, event('1'), event('2', { time: NaN })), add(store, event('3'))]);
  expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
  expect(await kept(store)).toEqual(['3']);
});

test('retention shrinks the folder, and lets events in while it runs', async () => {
  const dir = scratchFolder();
  const store = await open(dir);
  await store.expire(KEEP_ALL, Date.now());
  const empty = bytesIn(dir);
  await add(
    store,
    ...times(1000, (n) => event(`${n}`, { time: T - 9 * DAY + n, stacktrace: randomBytes(5000).toString('hex') })),
  );
  expect(bytesIn(dir)).toBeGreaterThan(5_000_000);
  const expiring = store.expire({ ...KEEP_ALL, days: 7 }, Date.now());
  await add(store, event('new'));
  expect((await kept(store)).length).toBeGreaterThan(500);
  await expiring;
  expect(bytesIn(dir) - empty).toBeLessThan(180_000);
});

test('a flood between two runs of retention does not outgrow the size', async () => {
  const dir = scratchFolder();
  const store = await open(dir);
  await store.expire({ ...KEEP_ALL, bytes: 4_000_000 }, Date.now());
  for (let batch = 0; batch < 100; batch++) {
    await add(store, ...times(50, (n) => event(`${batch} ${n}`, { stacktrace: randomBytes(1000).toString('hex') })));
    expect(bytesIn(dir)).toBeLessThan(7_000_000);
  }
  expect(await store.getIssue('a')).toMatchObject({ count: 5000 });
});

test('source maps go, oldest first, only when they crowd out events', async () => {
  const store = await open(scratchFolder());
  for (const n of [1, 2, 3])
    await store.putMap({ keys: [`id:${n}`], text: randomBytes(500_000).toString('base64'), time: n });
  const left = async () => (await Promise.all([1, 2, 3].map((n) => store.getMap(`id:${n}`)))).map(Boolean);
  await store.expire({ ...KEEP_ALL, days: 1 }, Date.now());
  expect(await left()).toEqual([true, true, true]);
  await store.expire({ ...KEEP_ALL, bytes: 1_500_000 }, Date.now());
  expect(await left()).toEqual([false, true, true]);
});

test('a stack is stored once, for as long as an event has it', async () => {
  const dir = scratchFolder();
  const store = await open(dir);
  const failing = (id, rank, ...files) =>
    event(id, {
      rank,
      report: { v: 1, layers: files.map((file) => ({ type: 'E', message: '', frames: [{ file }] })) },
    });
  const reader = new Database(join(dir, 'tracefault.db'));
  onTestFinished(() => void reader.close());
  // One part is the resource.
  const stacks = () => reader.prepare('SELECT count(*) - 1 AS n FROM parts').get().n;

  await add(store, failing('1', 1, 'a', 'a'), failing('2', 1, 'a', 'b'));
  expect(stacks()).toBe(2);
  // The last use of `b` goes in the batch that brings a new one.
  const later = [failing('3', 1, 'b'), failing('2', 2, 'c')];
  await add(store, ...later);
  expect(await Promise.all(['3', '2'].map((id) => store.getEvent(id)))).toEqual(later);
  expect(await store.getEvent('1')).toEqual(failing('1', 1, 'a', 'a'));
  await add(store, failing('1', 2, 'c'), failing('3', 2, 'c'));
  expect(stacks()).toBe(1);
});
