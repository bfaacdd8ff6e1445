import { HOUR } from '../../limits.ts';
import type { StoredEvent } from '../../records.ts';
import { noteAlerts } from '../alerts.ts';
import type { Connection } from '../database/connection.ts';
import { pack } from '../database/packing.ts';
import { readEvent } from '../events.ts';
import { writeTerms } from '../terms.ts';
import type { IssueChange } from './change.ts';

/** No text holds this byte, so no word is found across two fields. */
const SEPARATOR = Buffer.of(0xff);

const LATEST = 'SELECT n, id, time FROM events WHERE issue = ? ORDER BY time DESC, id DESC LIMIT 1';

function writeHeading(db: Connection, issue: number, event: StoredEvent): void {
  const { message: title, type, culprit, fingerprint, severity, handled } = event;
  const searchable = [title, type, culprit ?? ''].flatMap((text) => [Buffer.from(text.toLowerCase()), SEPARATOR]);
  const body = pack({ title, type, culprit, fingerprint, severity, handled });
  db.run('INSERT OR REPLACE INTO headings VALUES (?, ?, ?)', issue, Buffer.concat(searchable), body);
}

/** Finds the first and last time again where the event that set it is gone. For expired events only the hour is known. */
function narrowTimes(db: Connection, { issue, removed }: IssueChange): void {
  const sql = `
    SELECT first_seen, last_seen,
      (SELECT min(time) FROM events WHERE issue = ?1), (SELECT max(time) FROM events WHERE issue = ?1),
      (SELECT min(hour) FROM hours WHERE issue = ?1) * ?2, (SELECT max(hour) FROM hours WHERE issue = ?1) * ?2
    FROM issues WHERE n = ?1 AND count > 0`;
  const row = db.row<[number, number, number | null, number | null, number, number]>(sql, issue, HOUR);
  if (!row) return;
  const [first, last, firstKept, lastKept, firstHour, lastHour] = row;
  const earliest = Math.min(firstKept ?? Infinity, firstHour + HOUR - 1);
  const latest = Math.max(lastKept ?? earliest, lastHour);
  const times = [removed.has(first) ? earliest : first, removed.has(last) ? latest : last];
  db.run('UPDATE issues SET first_seen = min(?1, ?2), last_seen = max(?1, ?2) WHERE n = ?3', ...times, issue);
}

/** Brings an issue's aggregates, but for its spreads, up to date, once its events have been written. */
export function writeIssue(db: Connection, change: IssueChange): void {
  const { issue, latest, removed } = change;
  db.run(
    'UPDATE issues SET count = count + ?, first_seen = min(first_seen, ?), last_seen = max(last_seen, ?) WHERE n = ?',
    change.count,
    change.firstSeen,
    latest?.time ?? -Infinity,
    issue,
  );
  for (const [hour, count] of change.hours) {
    db.run(
      'INSERT INTO hours VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET count = count + excluded.count',
      issue,
      hour,
      count,
    );
    if (count <= 0) db.run('DELETE FROM hours WHERE issue = ? AND hour = ? AND count <= 0', issue, hour);
  }
  writeTerms(db, issue, change.terms);
  if (removed.size > 0) narrowTimes(db, change);

  const kept = db.row<[n: number, id: string, time: number]>(LATEST, issue);
  if (latest && kept?.[1] === latest.id) writeHeading(db, issue, latest);
  else if (kept && (removed.size > 0 || change.isNew)) writeHeading(db, issue, readEvent(db, kept[0]));

  noteAlerts(db, issue);
}

/** Deletes an issue that has no events left. */
export function deleteIssue(db: Connection, issue: number): void {
  db.run('DELETE FROM tallies WHERE spread IN (SELECT n FROM spreads WHERE issue = ?)', issue);
  db.run('DELETE FROM spreads WHERE issue = ?', issue);
  db.run('DELETE FROM hours WHERE issue = ?', issue);
  db.run('DELETE FROM alerts WHERE issue = ?', issue);
  db.run('DELETE FROM issue_keys WHERE issue = ?', issue);
  db.run('DELETE FROM headings WHERE issue = ?', issue);
  db.run('DELETE FROM issues WHERE n = ?', issue);
}
