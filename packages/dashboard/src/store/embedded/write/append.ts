import { inheritance } from '../../rules/replacing.ts';
import type { Connection } from '../database/connection.ts';
import { deleteEvent } from '../events.ts';
import { insertKeys } from '../grouping.ts';
import { useParts } from '../parts.ts';
import { releaseTrace } from '../traces.ts';
import { joinSpans } from './amend.ts';
import { Changes, type IssueChange } from './change.ts';
import { deleteIssue } from './issue.ts';
import type { Prepared, PreparedEvent, PreparedSpans } from './prepare.ts';
import { inheritAnnouncement, inheritState, markAsKnown } from './state.ts';

// A tombstone outranks every record: what it counted for can no longer be taken back.
const KNOWN = `
  SELECT json_array(key, n, rank) AS value FROM json_each(?1) CROSS JOIN events ON events.id = atom
  UNION ALL SELECT json_array(key, 0, 9e99) FROM json_each(?1) CROSS JOIN tombstones ON tombstones.id = atom`;

const SPANS = `
  INSERT INTO spans (trace_id, span_id, start, resource, body, waits_from)
  SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3, substr(?2, value ->> 4, value ->> 5), ?3
  FROM json_each(CAST(?1 AS TEXT)) WHERE true ON CONFLICT DO NOTHING`;

const CHOICES = 'INSERT OR REPLACE INTO choices SELECT value ->> 0, value ->> 1, ?2 FROM json_each(?1)';

function insertEvent(db: Connection, event: PreparedEvent, issue: number, slice: number, now: number): void {
  const { id, time, rank, traceId = null, count, user, awaits, shared, terms } = event;
  // A clock that is ahead must not keep an event for ever.
  const values = [id, issue, time, rank, traceId, now, Math.min(time, now), slice, count, user, awaits, shared, terms];
  const { lastInsertRowid } = db.run(
    'INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)',
    ...values,
  );
  db.run('INSERT INTO bodies VALUES (?, ?)', Number(lastInsertRowid), event.body);
  for (const key of event.wantedMaps) db.run('INSERT OR IGNORE INTO wanted_maps VALUES (?, ?)', key, id);
}

/** Stores the spans that are new, which wait from `now` for an error, and gives how often they use each resource. */
function insertSpans(db: Connection, { rows, bodies }: PreparedSpans, now: number): Map<string, number> {
  if (bodies.length === 0) return new Map();
  const last = db.number('SELECT max(n) FROM spans');
  db.run(SPANS, rows, bodies, now);
  return new Map(
    db.tuples<[string, number]>(
      'SELECT json_array(resource, count(*)) AS value FROM spans WHERE n > ? GROUP BY resource',
      last,
    ),
  );
}

function noteChoices(db: Connection, events: PreparedEvent[], now: number): void {
  const choices = (['service', 'environment', 'release'] as const).flatMap((kind) =>
    [...new Set(events.flatMap(({ resource }) => resource[kind] ?? []))].map((value) => [kind, value]),
  );
  db.run(CHOICES, choices, now);
}

/** Hands on what is known of an issue to those that its events moved to, and deletes it if none is left. */
function inherit(db: Connection, { issue, successors }: IssueChange): void {
  const isEmptied = db.number('SELECT count FROM issues WHERE n = ?', issue) <= 0;
  for (const [successor, wasUnmapped] of successors) {
    const { state, announcement } = inheritance({ wasUnmapped, isEmptied, isHeirNew: successor.isNew });
    if (announcement) inheritAnnouncement(db, issue, successor.issue);
    if (state) inheritState(db, issue, successor.issue);
  }
  if (isEmptied) deleteIssue(db, issue);
}

/** Stores and counts the events that outrank what is there, and gives them. */
function insertEvents(db: Connection, events: PreparedEvent[], changes: Changes, now: number): PreparedEvent[] {
  const ids = events.map(({ id }) => id);
  const known = new Map(db.list<[index: number, n: number, rank: number]>(KNOWN, ids).map((row) => [row[0], row]));
  return events.filter((event, index) => {
    const [, n, rank = -Infinity] = known.get(index) ?? [];
    if (rank >= event.rank) return false;
    const replaced = n ? deleteEvent(db, n) : undefined;
    if (replaced) changes.remove(replaced);
    const change = changes.of(event);
    insertEvent(db, event, change.issue, changes.add(event), now);
    if (!replaced) return true;

    const { wantedMaps, traceId } = replaced.event;
    const former = changes.of(replaced.event);
    if (former !== change) former.successors.set(change, former.successors.get(change) || wantedMaps.length > 0);
    if (traceId !== event.traceId) releaseTrace(db, traceId, now);
    return true;
  });
}

/** Answers `Store.append`, within a transaction. */
export function append(db: Connection, batch: Prepared, now: number): void {
  const changes = new Changes(db);
  const events = insertEvents(db, batch.events, changes, now);
  const uses = insertSpans(db, batch.spans, now);
  for (const name of events.flatMap(({ parts }) => parts)) uses.set(name, (uses.get(name) ?? 0) + 1);
  useParts(db, uses, batch.parts);

  changes.write();
  for (const event of events) if (event.splitFrom) markAsKnown(db, changes.of(event).issue);
  insertKeys(db, batch.keys);
  for (const change of changes.issues) if (change.successors.size > 0) inherit(db, change);
  noteChoices(db, events, now);
  joinSpans(db, batch.traceIds);
}
