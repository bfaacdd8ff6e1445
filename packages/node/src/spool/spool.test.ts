import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { DeliveryStats } from '@tracefault/otel/internal';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Spool } from './spool.ts';
import { SpoolFolder, findSpoolPlace } from './folder.ts';
import { formatSpoolFile } from './format.ts';

const SPOOL_BYTES = 2 ** 26;
const folderIn = (base) => new SpoolFolder(findSpoolPlace(base, 'shop', 'url'));

let dir: string;
beforeEach(() => void (dir = fs.mkdtempSync(join(tmpdir(), 'spool-'))));
afterEach(() => {
  vi.useRealTimers().unstubAllEnvs().restoreAllMocks();
  fs.rmSync(dir, { recursive: true });
});

const record = (id: string, padding = '') => ({
  time: 1,
  severity: 'error' as const,
  attributes: { 'tracefault.id': id, padding },
});

function open(maxBytes = SPOOL_BYTES, folder = folderIn(dir)) {
  const stats = new DeliveryStats();
  const spool = new Spool(folder, {}, maxBytes, stats, () => []);
  spool.adopt();
  const add = (id: string, padding?: string) => (spool.add(record(id, padding)), spool.seal(), spool.persist());
  const ids = () => spool.peek(100).map((entry) => entry.record.attributes['tracefault.id']);
  return { stats, spool, add, ids };
}

test.each([
  [0, ['a', 'b', 'c'], {}],
  [1, ['b', 'c'], { 'spool full': 1 }],
])('%i bytes past maxBytes leave %j', (past, kept, reasons) => {
  const { add, ids, stats } = open(3 * formatSpoolFile({}, [record('a')]).length - past);
  for (const id of 'abc') add(id);
  expect([ids(), stats.snapshot().dropReasons]).toEqual([kept, reasons]);
});

test.each([
  [0, ['a'], {}],
  [1, [], { 'older than 7 days': 1 }],
])('%i ms past seven days leave %j', (past, kept, reasons) => {
  vi.useFakeTimers();
  const first = open();
  first.add('a');
  first.spool.leave();
  vi.advanceTimersByTime(7 * 86_400_000 + past);
  const { ids, stats } = open();
  expect([ids(), stats.snapshot().dropReasons]).toEqual([kept, reasons]);
});

test("with a file in the folder's place, 16 MiB wait in memory, and reach the disk if it recovers", () => {
  const blocked = join(dir, 'blocked');
  fs.writeFileSync(blocked, '');
  const { add, spool, stats } = open(SPOOL_BYTES, folderIn(blocked));
  for (let n = 0; n < 20; n++) add(String(n), 'x'.repeat(2 ** 20 - 1000));
  expect(spool.counts()).toEqual({ pending: 16, spooled: 0 });
  expect(stats.snapshot()).toMatchObject({
    dropReasons: { 'memory full': 4 },
    warnings: [expect.stringContaining('ENOTDIR')],
  });
  fs.rmSync(blocked);
  spool.leave();
  expect(open(SPOOL_BYTES, folderIn(blocked)).ids()).toEqual(['4']);
});

test('a default folder that others can change is not used', () => {
  vi.stubEnv('TMPDIR', dir);
  const folder = folderIn(undefined);
  fs.mkdirSync(dirname(folder.path));
  fs.chmodSync(dirname(folder.path), 0o777);
  const { add, stats } = open(SPOOL_BYTES, folder);
  add('a');
  expect(stats.snapshot().warnings).toEqual([expect.stringContaining('only this user can change')]);
  expect(fs.readdirSync(dirname(folder.path))).toEqual([]);
});

test("a living owner's files are not taken, and a lack of file descriptors loses none", () => {
  const first = open();
  first.add('a');
  expect(open().ids()).toEqual([]);
  first.spool.leave();
  const { ids } = open();
  vi.spyOn(fs, 'readFileSync').mockImplementationOnce(() => {
    throw Object.assign(new Error('too many open files'), { code: 'EMFILE' });
  });
  expect([ids(), ids()]).toEqual([[], ['a']]);
});
