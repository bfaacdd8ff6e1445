// Each step deletes or changes at most `most` rows, which is a few milliseconds of work, and says whether it found any.
import { DAY } from '../../limits.ts';
import { thin } from '../../rules/thin.ts';
import type { Connection } from '../database/connection.ts';
import { deleteEvent } from '../events.ts';
import { releaseTrace } from '../traces.ts';
import { CellChanges } from '../write/cells.ts';
import { deleteIssue } from '../write/issue.ts';

/** How long after it arrived an event may be sent again. */
export const REPEATS_FOR = DAY;

/** An event costs as much as this many other rows. */
const EVENT_ROWS = 5;

/** How many events a step of `most` rows takes. */
export const eventsIn = (most: number): number => Math.ceil(most / EVENT_ROWS);

type Row = [n: number, time: number, received: number];

function deleteEvents(db: Connection, rows: readonly Row[], now: number): void {
  if (rows.length === 0) return;
  const cells = new CellChanges();
  for (const [n, , received] of rows) {
    const { event, entry } = deleteEvent(db, n);
    cells.remove(entry, 0);
    releaseTrace(db, event.traceId, 0);
    if (received > now - REPEATS_FOR) db.run('INSERT INTO tombstones VALUES (?, ?)', event.id, received);
  }
  cells.write(db);
}

/** Deletes the samples that an issue has beyond `keep`, or `most` of them, and says how many. */
export function thinSamples(db: Connection, issue: number, keep: number, now: number, most = Infinity): number {
  const sql = `
    SELECT n, time, received FROM events INDEXED BY samples_by_issue
    WHERE issue = ? AND ages_from IS NULL ORDER BY time, id`;
  const samples = db.rows<Row>(sql, issue).map((row) => ({ row, time: row[1] }));
  const kept = new Set(thin(samples, Math.max(keep, samples.length - most)));
  const spare = samples.flatMap((sample) => (kept.has(sample) ? [] : [sample.row]));
  deleteEvents(db, spare, now);
  return spare.length;
}

/** Makes samples of events, of which each issue keeps `keep`. It gives how many events each has lost. */
export function retireEvents(
  db: Connection,
  events: readonly [n: number, issue: number, ...unknown[]][],
  keep: number,
  now: number,
): [issue: number, lost: number][] {
  for (const [n] of events) db.run('UPDATE events SET ages_from = NULL WHERE n = ?', n);
  return [...new Set(events.map(([, issue]) => issue))].map((issue) => [issue, thinSamples(db, issue, keep, now)]);
}

/** Deletes the events of some issues, and each issue once it has none. It says how many issues are gone. */
export function removeIssues(db: Connection, ids: readonly string[], now: number, most: number): number {
  let room = eventsIn(most);
  for (const [index, id] of ids.entries()) {
    const issue = db.number('SELECT n FROM issues WHERE id = ?', id);
    const sql = 'SELECT n, time, received FROM events WHERE issue = ? ORDER BY time, id LIMIT ?';
    const rows = db.rows<Row>(sql, issue, room + 1);
    deleteEvents(db, rows.slice(0, room), now);
    if (rows.length > room) return index;
    deleteIssue(db, issue);
    room -= Math.max(1, rows.length);
    if (room === 0) return index + 1;
  }
  return ids.length;
}

/** Of the spans that have waited since before a time, keeps those whose trace has an error and deletes the others. */
export function expireSpans(db: Connection, before: number, most: number): boolean {
  const sql = `
    SELECT n, EXISTS (SELECT 1 FROM events WHERE trace_id = spans.trace_id) FROM spans
    WHERE waits_from < ? ORDER BY waits_from LIMIT ?`;
  const rows = db.rows<[number, number]>(sql, before, most);
  for (const [n, hasError] of rows) {
    db.run(hasError ? 'UPDATE spans SET waits_from = NULL WHERE n = ?' : 'DELETE FROM spans WHERE n = ?', n);
  }
  return rows.length > 0;
}

/** Forgets the oldest ids of deleted events that arrived before a time. */
export function expireTombstones(db: Connection, before: number, most: number): boolean {
  const sql =
    'DELETE FROM tombstones WHERE id IN (SELECT id FROM tombstones WHERE received < ? ORDER BY received LIMIT ?)';
  return db.run(sql, before, most).changes > 0;
}

/** Forgets the filters' values beyond the `keep` of each kind that were seen last. */
export function expireChoices(db: Connection, keep: number, most: number): boolean {
  const sql = `
    DELETE FROM choices WHERE (kind, value) IN (
      SELECT kind, value FROM (SELECT *, row_number() OVER (PARTITION BY kind ORDER BY seen DESC) AS place FROM choices)
      WHERE place > ? LIMIT ?
    )`;
  return db.run(sql, keep, most).changes > 0;
}

/** Deletes the oldest source map, if together they take more than `bytes`. */
export function expireMap(db: Connection, bytes: number): boolean {
  if (db.number('SELECT sum(length(body)) FROM maps') <= bytes) return false;
  return db.run('DELETE FROM maps WHERE n = (SELECT n FROM maps ORDER BY time, n LIMIT 1)').changes > 0;
}

/** Gives some free pages back to the file system. */
export function shrinkFile(db: Connection, most: number): boolean {
  if (db.number('PRAGMA freelist_count') === 0) return false;
  db.vacuum(most);
  return true;
}
