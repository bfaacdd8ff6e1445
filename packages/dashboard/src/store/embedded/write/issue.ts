import type { StoredEvent } from '../../records.ts';
import { NO_HEADING, headingOf, searchableOf } from '../../rules/heading.ts';
import { noteAlerts } from '../alerts.ts';
import type { Connection } from '../database/connection.ts';
import { pack } from '../database/packing.ts';
import { readEvent } from '../events.ts';

/** What a transaction does to an issue's own row. */
export interface IssueSums {
  issue: number;
  isNew: boolean;
  /** How the issue was before. */
  lastSeen: number;
  isResolved: boolean;
  count: number;
  countedOnly: number;
  /** Of the events that were added. */
  earliest?: StoredEvent;
  latest?: StoredEvent;
  /** Whether any event was taken away. */
  hasLost: boolean;
}

/** No text holds this byte, so no word is found across two fields. */
const SEPARATOR = Buffer.of(0xff);

const LATEST = 'SELECT n, id FROM events WHERE issue = ? ORDER BY time DESC, id DESC LIMIT 1';

const SUM_UP = `
  UPDATE issues SET count = count + ?2, counted_only = counted_only + ?3,
    first_seen = min(first_seen, ?4), first_release = iif(?4 < first_seen OR ?8, ?5, first_release),
    last_seen = max(last_seen, ?6), last_release = iif(?6 >= last_seen, ?7, last_release)
  WHERE n = ?1`;

const NARROW = `
  UPDATE issues SET
    (first_seen, first_release) = (SELECT min(first), nullif(release, '') FROM slices WHERE issue = ?1),
    (last_seen, last_release) = (SELECT max(last), nullif(release, '') FROM slices WHERE issue = ?1)
  WHERE n = ?1 AND EXISTS (SELECT 1 FROM slices WHERE issue = ?1)`;

function writeHeading(db: Connection, issue: number, event: StoredEvent | undefined): void {
  const searchable = (event ? searchableOf(event) : []).flatMap((text) => [Buffer.from(text), SEPARATOR]);
  const body = pack(event ? headingOf(event) : NO_HEADING);
  db.run('INSERT OR REPLACE INTO headings VALUES (?, ?, ?)', issue, Buffer.concat([SEPARATOR, ...searchable]), body);
}

/** Takes an issue's heading from the latest of its events that is still there. */
export function rewriteHeading(db: Connection, issue: number): void {
  const kept = db.row<[n: number]>(LATEST, issue);
  writeHeading(db, issue, kept && readEvent(db, kept[0]));
}

/** Finds an issue's first and last time and release again, from its slices. */
export function narrowTimes(db: Connection, issue: number): void {
  db.run(NARROW, issue);
}

/** Brings an issue's row and heading up to date, once its events and slices have been written. */
export function writeIssue(db: Connection, sums: IssueSums): void {
  const { issue, isNew, lastSeen, isResolved, count, countedOnly, earliest, latest, hasLost } = sums;
  const first = [earliest?.time ?? Infinity, earliest?.resource.release ?? null];
  const last = [latest?.time ?? -Infinity, latest?.resource.release ?? null];
  db.run(SUM_UP, issue, count, countedOnly, ...first, ...last, Number(isNew));
  if (hasLost) narrowTimes(db, issue);

  const isLatest = ({ id, time }: StoredEvent): boolean =>
    time > lastSeen || (time === lastSeen && db.row<[n: number, id: string]>(LATEST, issue)?.[1] === id);
  if (latest && isLatest(latest)) writeHeading(db, issue, latest);
  else if (hasLost) rewriteHeading(db, issue);

  if (isNew || isResolved) noteAlerts(db, issue);
}

/** Forgets how an issue's events spread over context values. */
export function deleteSpreads(db: Connection, issue: number): void {
  db.run('DELETE FROM tallies WHERE spread IN (SELECT n FROM spreads WHERE issue = ?)', issue);
  db.run('DELETE FROM spreads WHERE issue = ?', issue);
}

/** Deletes an issue that has no events left. */
export function deleteIssue(db: Connection, issue: number): void {
  deleteSpreads(db, issue);
  db.run('DELETE FROM cells WHERE slice IN (SELECT n FROM slices WHERE issue = ?)', issue);
  db.run('DELETE FROM users WHERE sample IN (SELECT n FROM user_samples WHERE issue = ?)', issue);
  for (const table of ['slices', 'user_samples', 'notes', 'alerts', 'issue_keys', 'headings']) {
    db.run(`DELETE FROM ${table} WHERE issue = ?`, issue);
  }
  db.run('DELETE FROM issues WHERE n = ?', issue);
}
