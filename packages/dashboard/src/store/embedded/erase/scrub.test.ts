import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../../test/store/folder.ts';
import { Connection } from '../database/connection.ts';
import { Run } from '../retention/run.ts';
import { emptyLog, zeroUnused } from './scrub.ts';

const TABLES = ['plain', 'indexed', 'keyed'];

test.each([1, 2, 3, 4, 5, 6])(
  'no deleted row stays in the file, and no other changes, with the seed %i',
  async (seed) => {
    const location = join(scratchFolder(), 'test.db');
    const db = new Connection(location);
    db.script(`
    PRAGMA page_size = ${seed % 2 ? 512 : 4096}; PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF;
    CREATE TABLE chores (name TEXT);
    CREATE TABLE plain (n INTEGER PRIMARY KEY, body TEXT);
    CREATE TABLE indexed (n INTEGER PRIMARY KEY, body TEXT UNIQUE);
    CREATE TABLE keyed (n INTEGER, body TEXT PRIMARY KEY) WITHOUT ROWID`);
    const row = fc.record({
      table: fc.constantFrom(...TABLES),
      n: fc.integer({ min: -300, max: 300 }).map((n) => (n % 50 === 0 ? n * 2 ** 44 : n)),
      length: fc.oneof(fc.nat(20), fc.nat(200), fc.nat(2000)),
      isSecret: fc.boolean(),
    });
    const rows = fc.sample(row, { seed, numRuns: 1500 });
    function write({ table, n, length }, word) {
      db.run(`DELETE FROM ${table} WHERE n = ?`, n);
      db.run(`INSERT INTO ${table} VALUES (?, ?)`, n, n + word.repeat(length + 1));
    }
    db.transaction(() => rows.forEach((each) => write(each, each.isSecret ? 'SECRET' : 'public')));
    for (const table of TABLES) db.run(`DELETE FROM ${table} WHERE body LIKE '%SECRET%'`);
    db.transaction(() => rows.slice(0, 300).forEach((each) => write(each, 'later')));
    db.checkpoint();
    const isInFile = () => ['', '-wal'].some((suffix) => readFileSync(location + suffix).includes('SECRET'));
    const contents = () => TABLES.map((table) => db.rows(`SELECT * FROM ${table} ORDER BY n`));
    const before = contents();
    expect(isInFile()).toBe(true);

    // Senders write between the steps.
    const steps = zeroUnused(new Run(db, undefined, 0), location);
    for (let step = 0; !steps.next().done; step++) write(rows[step % 300], 'later');
    db.transaction(() => rows.slice(0, 300).forEach((each) => write(each, 'later')));
    await emptyLog(db, location);
    expect([isInFile(), db.rows('PRAGMA integrity_check')]).toEqual([false, [['ok']]]);
    expect(contents()).toEqual(before);
    db.close();
  },
);
