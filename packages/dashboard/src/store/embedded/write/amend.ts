// An event is written once. What it is found by can still grow: with its late spans, and with a release that indexes more.
import { MOST_SPAN_DEPTH, addSpan, type FromSpans } from '../../rules/span-attributes.ts';
import { spanTerms } from '../../rules/terms.ts';
import { userIn } from '../../rules/users.ts';
import type { Connection } from '../database/connection.ts';
import { pack, unpack } from '../database/packing.ts';
import { readEntry, readEvent } from '../events.ts';
import { findSpans, toSpan } from '../traces.ts';
import { CellChanges, indexOf, withTerms, type Entry, type Index } from './cells.ts';
import { rewriteHeading } from './issue.ts';
import { writeUsers, type UserChange } from './users.ts';

/** A stored event, and what it is to be indexed by. */
interface Amendment {
  n: number;
  before: Entry;
  after: Index;
  /** Whether a heading that is taken from it may change. */
  changesHeading: boolean;
}

const OWNERS = `
  SELECT json_array(events.n, events.issue, environment, time >= last_seen) AS value FROM json_each(?)
  CROSS JOIN events ON events.n = atom CROSS JOIN slices ON slices.n = slice CROSS JOIN issues ON issues.n = events.issue`;

function amend(db: Connection, amendments: Amendment[]): void {
  const cells = new CellChanges();
  const users: UserChange[] = [];
  const headed = new Set<number>();
  const byRow = new Map(amendments.map((amendment) => [amendment.n, amendment]));
  for (const [n, issue, environment, isLatest] of db.tuples<[number, number, string, number]>(OWNERS, [
    ...byRow.keys(),
  ])) {
    const { before, after, changesHeading } = byRow.get(n)!;
    if (isLatest && changesHeading) headed.add(issue);
    if (after.user === before.user && Buffer.compare(after.terms, before.terms) === 0) continue;
    db.run('UPDATE events SET user = ?, shared = ?, terms = ? WHERE n = ?', after.user, after.shared, after.terms, n);
    cells.reindex(before, after);
    if (after.user === before.user) continue;
    if (before.user !== null) users.push([issue, environment, before.user, -1]);
    if (after.user !== null) users.push([issue, environment, after.user, 1]);
  }
  cells.write(db);
  writeUsers(db, users);
  for (const issue of headed) rewriteHeading(db, issue);
}

const AWAITING = `
  SELECT json_array(events.n, spans.n) AS value FROM json_each(?) CROSS JOIN events ON events.trace_id = atom
  CROSS JOIN spans ON spans.trace_id = atom AND span_id = awaits`;

const WITH_SPAN = `
  SELECT service, span_attributes.body, spans.body, resource FROM events JOIN issues ON issues.n = issue
  JOIN spans ON spans.n = ?2 LEFT JOIN span_attributes ON event = events.n WHERE events.n = ?1`;

/** Adds the span in row `spanRow` to the event in row `n`, and then those around it that are there. */
function joinEvent(db: Connection, n: number, spanRow: number): Amendment {
  const [service, added, ...columns] = db.row<[string, Buffer | null, Buffer, string | null]>(WITH_SPAN, n, spanRow)!;
  const innermost = toSpan(db, ...columns);
  let gained = addSpan(added ? unpack<FromSpans>(added) : {}, service, innermost);
  for (let depth = 1; gained.nextSpanId && depth < MOST_SPAN_DEPTH; depth++) {
    const [outer] = findSpans(db, [{ traceId: innermost.traceId, spanId: gained.nextSpanId }]);
    if (!outer) break;
    gained = addSpan(gained, service, outer);
  }
  db.run('INSERT OR REPLACE INTO span_attributes VALUES (?, ?)', n, pack(gained));
  db.run('UPDATE events SET awaits = ? WHERE n = ?', gained.nextSpanId || null, n);

  const { spanAttributes = {} } = gained;
  const before = readEntry(db, n);
  const terms = withTerms(before.terms, spanTerms(spanAttributes, innermost.resource));
  const after = { user: before.user ?? userIn(spanAttributes) ?? null, shared: before.shared, terms };
  return { n, before, after, changesHeading: 'http.route' in spanAttributes || 'route' in spanAttributes };
}

/** Gives the events of some traces the spans that they have waited for. */
export function joinSpans(db: Connection, traceIds: readonly string[]): void {
  const amendments = db.list<[number, number]>(AWAITING, traceIds).map((rows) => joinEvent(db, ...rows));
  if (amendments.length > 0) amend(db, amendments);
}

/** SQL for the last row of `events` that an earlier release has indexed. */
export const LAST_UNINDEXED = `(SELECT value FROM settings WHERE name = 'last unindexed event')`;

/** Indexes up to `most` of the events that an earlier release has stored, the latest first, and says whether it found any. */
export function reindex(db: Connection, most: number): boolean {
  const rows = db.list<number>(
    `SELECT n AS value FROM events WHERE n <= ${LAST_UNINDEXED} ORDER BY n DESC LIMIT ?`,
    most,
  );
  if (rows.length === 0) return false;
  amend(
    db,
    rows.map((n) => ({ n, before: readEntry(db, n), after: indexOf(readEvent(db, n)), changesHeading: true })),
  );
  db.run(`UPDATE settings SET value = ? WHERE name = 'last unindexed event'`, rows.at(-1)! - 1);
  return true;
}
