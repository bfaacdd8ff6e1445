import { resolve } from 'node:path';
import { Invalid } from '@tracefault/core';
import type { Span } from '../../events/batch.ts';
import type { ChosenState, Spread } from '../issue.ts';
import type { StoredEvent, StoredMap } from '../records.ts';
import type { History, Snapshot, SourceIssue, SourceSpan } from '../transfer.ts';
import type { Connection } from './database/connection.ts';
import { MIGRATIONS } from './database/migrations.ts';
import { openForReading } from './database/open.ts';
import { unpack } from './database/packing.ts';
import { readEvent } from './events.ts';
import { KEYS, listMerges } from './grouping.ts';
import { getIssue } from './read/issues.ts';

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
  const keys = 'SELECT n, kind, key, total, capped FROM spreads WHERE issue = ? ORDER BY kind, key';
  const tallies = 'SELECT value, count FROM tallies WHERE spread = ?';
  return {
    hours: new Map(db.rows<[number, number]>('SELECT hour, count FROM hours WHERE issue = ?', issue)),
    spreads: db.rows<[number, Spread['of'], string, number, number]>(keys, issue).map(([n, of, key, total, capped]) => {
      return { of, key, total, capped: capped > 0, values: new Map(db.rows<[string, number]>(tallies, n)) };
    }),
  };
}

function* issues(db: Connection, hasKeys: boolean): Generator<SourceIssue> {
  const sql = `
    SELECT n, id, chosen, chosen_at, (SELECT count(*) FROM events WHERE issue = issues.n) FROM issues
    WHERE n > ? ORDER BY n LIMIT ?`;
  for (const [n, id, state, at, kept] of paged<[number, string, ChosenState, number | null, number]>(db, sql)) {
    yield {
      issue: getIssue(db, id)!,
      chosen: at === null ? undefined : { state, at },
      kept,
      announced: () => db.rows<[string]>('SELECT key FROM alerts WHERE issue = ? AND sent = 1', n).flat(),
      keys: () => (hasKeys ? db.list(`${KEYS} WHERE issue = ?`, n) : []),
      history: () => historyOf(db, n),
      events: () => eventsOf(db, n),
    };
  }
}

function* spans(db: Connection): Generator<SourceSpan> {
  const sql = `
    SELECT n, EXISTS (SELECT 1 FROM events WHERE trace_id = spans.trace_id) FROM spans WHERE n > ? ORDER BY n LIMIT ?`;
  for (const [n, hasError] of paged<[number, number]>(db, sql)) {
    const [body] = db.row<[Buffer]>('SELECT body FROM spans WHERE n = ?', n)!;
    yield { span: unpack<Span>(body), hasError: hasError > 0 };
  }
}

function* maps(db: Connection): Generator<StoredMap> {
  for (const [n] of paged<[number]>(db, 'SELECT n FROM maps WHERE n > ? ORDER BY n LIMIT ?')) {
    // Its body still lists the keys that later uploads have taken.
    const keys = db.rows<[string]>('SELECT key FROM map_keys WHERE map = ?', n).flat();
    yield { ...unpack<StoredMap>(db.row<[Buffer]>('SELECT body FROM maps WHERE n = ?', n)![0]), keys };
  }
}

/** Opens the embedded store in a folder as it is at this moment, without the right to write. */
export function openSnapshot(dir: string): Snapshot {
  const location = resolve(dir, 'tracefault.db');
  const db = openForReading(location);
  db.script('BEGIN');
  const version = db.number('PRAGMA user_version');
  if (version < 1 || version > MIGRATIONS.length) {
    const remedy = version > MIGRATIONS.length ? 'upgrade tracefault' : 'run "tracefault serve" on it once';
    throw new Invalid(`${location} has schema ${version}, and this tracefault reads ${MIGRATIONS.length}; ${remedy}`);
  }
  return {
    sizes: {
      issues: db.number('SELECT count(*) FROM issues'),
      events: db.number('SELECT count(*) FROM events'),
      spans: db.number('SELECT count(*) FROM spans'),
      maps: db.number('SELECT count(*) FROM maps'),
    },
    // The first schema has neither keys nor merges.
    issues: () => issues(db, version > 1),
    merges: () => (version > 1 ? listMerges(db) : []),
    spans: () => spans(db),
    maps: () => maps(db),
    close: () => db.close(),
  };
}
