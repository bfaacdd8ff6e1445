import { NO_HEADING, headingOf, searchableOf, type Headed } from '../../rules/heading.ts';
import { noteAlerts } from '../alerts.ts';
import type { Connection } from '../database/connection.ts';
import { pack } from '../database/packing.ts';
import { readBody, type Counted } from '../events.ts';

/** An issue's texts, as its row holds them. */
export interface PackedHeading {
  searchable: Uint8Array;
  body: Uint8Array;
}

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
  earliest?: Counted;
  latest?: Counted & { heading?: PackedHeading };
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

/** Whether an event comes after another, if there is another. */
export const isLater = (event: Counted, other: Counted | undefined): boolean =>
  !other || event.time > other.time || (event.time === other.time && event.id >= other.id);

/** The texts of an issue with this latest event, or with none. */
export function packHeading(event: Headed | undefined): PackedHeading {
  const texts = (event ? searchableOf(event) : []).flatMap((text) => [Buffer.from(text), SEPARATOR]);
  return { searchable: Buffer.concat([SEPARATOR, ...texts]), body: pack(event ? headingOf(event) : NO_HEADING) };
}

function writeHeading(db: Connection, issue: number, { searchable, body }: PackedHeading): void {
  db.run('INSERT OR REPLACE INTO headings VALUES (?, ?, ?)', issue, searchable, body);
}

/** Takes an issue's heading from the latest of its events that is still there. */
export function rewriteHeading(db: Connection, issue: number): void {
  const kept = db.row<[n: number]>(LATEST, issue);
  writeHeading(db, issue, packHeading(kept && readBody(db, kept[0])));
}

/** Brings an issue's row and heading up to date, once its events and slices have been written. */
export function writeIssue(db: Connection, sums: IssueSums): void {
  const { issue, isNew, lastSeen, isResolved, count, countedOnly, earliest, latest, hasLost } = sums;
  const first = [earliest?.time ?? Infinity, earliest?.resource.release ?? null];
  const last = [latest?.time ?? -Infinity, latest?.resource.release ?? null];
  db.run(SUM_UP, issue, count, countedOnly, ...first, ...last, Number(isNew));
  if (hasLost) db.run(NARROW, issue);

  if (latest?.heading && latest.time > lastSeen) writeHeading(db, issue, latest.heading);
  else if (hasLost || (latest && latest.time >= lastSeen)) rewriteHeading(db, issue);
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
