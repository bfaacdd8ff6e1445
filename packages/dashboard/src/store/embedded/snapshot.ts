import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Invalid } from '@tracefault/core';
import { MIGRATIONS } from '../../upgrade/embedded/migrations.ts';
import type { Condition, IssueState } from '../issue.ts';
import type { StoredEvent, StoredMap } from '../records.ts';
import type { History, Snapshot, SourceIssue, SourceSpan } from '../transfer.ts';
import { readIngestKey } from './access.ts';
import { copyStore } from './copy.ts';
import type { Connection } from './database/connection.ts';
import { openDatabase, openForReading } from './database/open.ts';
import { unpack } from './database/packing.ts';
import { readEvent } from './events.ts';
import { KEYS, listMerges } from './grouping.ts';
import { getIssue } from './read/issues.ts';
import { readSpan } from './traces.ts';

const PAGE = 200;

/** Goes through rows a page at a time. The query takes the first column of the last row, and a limit. */
function* paged<Row extends [number, ...unknown[]]>(db: Connection, sql: string): Generator<Row> {
  for (let rows = db.rows<Row>(sql, 0, PAGE); rows.length > 0; rows = db.rows<Row>(sql, rows.at(-1)![0], PAGE)) {
    yield* rows;
  }
}

function* eventsOf(db: Connection, issue: number): Generator<StoredEvent> {
  const sql = 'SELECT n, time, id FROM events WHERE issue = ? AND (time, id) > (?, ?) ORDER BY time, id LIMIT ?';
  for (let [time, id] = [-Infinity, '']; ;) {
    const rows = db.rows<[n: number, time: number, id: string]>(sql, issue, time, id, PAGE);
    for (const [n] of rows) yield readEvent(db, n);
    if (rows.length < PAGE) return;
    [, time, id] = rows.at(-1)!;
  }
}

function historyOf(db: Connection, issue: number): History {
  const cells = `
    SELECT environment, release, cells.count - kept, cells.first, cells.last FROM slices JOIN cells ON slice = n
    WHERE issue = ? AND kept < cells.count ORDER BY hour, environment, release`;
  const keys = 'SELECT n, key, total FROM spreads WHERE issue = ? ORDER BY key';
  const tallies = 'SELECT value, count FROM tallies WHERE spread = ?';
  return {
    cells: db
      .rows<[string, string, number, number, number]>(cells, issue)
      .map(([environment, release, count, first, last]) => ({ environment, release, count, first, last })),
    countedOnly: db.number('SELECT counted_only FROM issues WHERE n = ?', issue),
    users: new Map(
      db
        .rows<[number, string]>('SELECT n, environment FROM user_samples WHERE issue = ? ORDER BY environment', issue)
        .map(([n, environment]) => [
          environment,
          new Set(db.list<number>('SELECT hash AS value FROM users WHERE sample = ?', n)),
        ]),
    ),
    spreads: db
      .rows<[number, string, number]>(keys, issue)
      .map(([n, key, total]) => ({ key, total, values: new Map(db.rows<[string, number]>(tallies, n)) })),
  };
}

function* issues(db: Connection): Generator<SourceIssue> {
  const sql = `
    SELECT n, id, chosen, chosen_at, condition, (SELECT count(*) FROM events WHERE issue = issues.n) FROM issues
    WHERE n > ? ORDER BY n LIMIT ?`;
  type Row = [number, string, IssueState, number | null, string | null, number];
  for (const [n, id, state, at, condition, kept] of paged<Row>(db, sql)) {
    yield {
      issue: getIssue(db, id)!,
      chosen:
        at === null
          ? undefined
          : { state, at, condition: condition ? (JSON.parse(condition) as Condition) : undefined },
      kept,
      announced: () => db.rows<[string]>('SELECT key FROM alerts WHERE issue = ? AND sent = 1', n).flat(),
      keys: () => db.list(`${KEYS} WHERE issue = ?`, n),
      history: () => historyOf(db, n),
      events: () => eventsOf(db, n),
    };
  }
}

function* spans(db: Connection): Generator<SourceSpan> {
  const sql = `
    SELECT n, EXISTS (SELECT 1 FROM events WHERE trace_id = spans.trace_id) FROM spans WHERE n > ? ORDER BY n LIMIT ?`;
  for (const [n, hasError] of paged<[number, number]>(db, sql)) {
    yield { span: readSpan(db, n), hasError: hasError > 0 };
  }
}

function* maps(db: Connection): Generator<StoredMap> {
  for (const [n] of paged<[number]>(db, 'SELECT n FROM maps WHERE n > ? ORDER BY n LIMIT ?')) {
    // Its body still lists the keys that later uploads have taken.
    const keys = db.rows<[string]>('SELECT key FROM map_keys WHERE map = ?', n).flat();
    yield { ...unpack<StoredMap>(db.row<[Buffer]>('SELECT body FROM maps WHERE n = ?', n)![0]), keys };
  }
}

/** A store of an earlier schema is left as it is, and a temporary copy is brought up to date. */
function openUpgraded(dir: string): { db: Connection; close: () => void } {
  const folder = mkdtempSync(join(tmpdir(), 'tracefault-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  process.once('exit', remove);
  copyStore(dir, join(folder, 'tracefault.db'));
  const db = openDatabase(join(folder, 'tracefault.db'));
  return {
    db,
    close() {
      db.close();
      remove();
    },
  };
}

function openCurrent(dir: string): { db: Connection; close: () => void } {
  const location = resolve(dir, 'tracefault.db');
  const db = openForReading(location);
  db.script('BEGIN');
  const version = db.number('PRAGMA user_version');
  if (version === MIGRATIONS.length) return { db, close: () => db.close() };
  db.close();
  if (version < MIGRATIONS.length) return openUpgraded(dir);
  throw new Invalid(
    `${location} has schema ${version}, and this tracefault reads ${MIGRATIONS.length}; upgrade tracefault`,
  );
}

/** Opens the embedded store in a folder as it is at this moment, without the right to write. */
export function openSnapshot(dir: string): Snapshot {
  const { db, close } = openCurrent(dir);
  return {
    sizes: {
      issues: db.number('SELECT count(*) FROM issues'),
      events: db.number('SELECT count(*) FROM events'),
      spans: db.number('SELECT count(*) FROM spans'),
      maps: db.number('SELECT count(*) FROM maps'),
    },
    issues: () => issues(db),
    merges: () => listMerges(db),
    ingestKey: readIngestKey(db),
    endedSessions: db.rows('SELECT id, until FROM ended_sessions'),
    spans: () => spans(db),
    maps: () => maps(db),
    close,
  };
}
