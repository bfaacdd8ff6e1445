import type { SourceSpan } from '../../migrate/source.ts';
import type { Expired, Held, Target } from '../../migrate/target.ts';
import type { Issue } from '../issue.ts';
import type { StoredEvent } from '../records.ts';
import type { Database, DatabaseOptions } from './database/database.ts';
import { openDatabase } from './database/open.ts';
import { HOUR_MICROS, chunks, digest, escape, micros } from './database/values.ts';
import { selectIssues, type IssueRow } from './read/issues.ts';
import { readMarks } from './retention/marks.ts';
import { rollUp } from './retention/roll-up.ts';
import { append, writeOccurrences } from './write/append.ts';
import { UNTALLIED, hourOf, toOccurrence, toSpanRow, type Occurrence } from './write/rows.ts';

const RANKS = 'SELECT id, max(rank) AS best FROM records WHERE key IN {keys:Array(UInt64)} GROUP BY id';

const IN_SCOPE = 'issue IN {ids:Array(String)}';
const LAST_SEEN = '{times:Array(Int64)}[indexOf({ids:Array(String)}, CAST(issue AS String))]';
const LATER = `
  SELECT issue, sum(count) AS n FROM occurrences FINAL
  WHERE ${IN_SCOPE} AND NOT retracted AND time > ${LAST_SEEN} GROUP BY issue`;
const EVENTS = `
  SELECT issue, count() AS n FROM events FINAL WHERE ${IN_SCOPE} AND stage < 2 AND time <= ${LAST_SEEN} GROUP BY issue`;

const SPANS = `
  SELECT uniqExact(trace, id) AS n FROM spans WHERE trace IN {traces:Array(String)}
  AND (trace, id) IN (SELECT s.1, s.2 FROM (SELECT arrayJoin(arrayZip({traces:Array(String)}, {ids:Array(String)})) AS s))`;

const MAP_KEYS = 'SELECT DISTINCT key FROM maps WHERE key IN {keys:Array(String)} AND received >= {time:Int64}';

/** The rows that stand for an issue's expired events. Their keys never vary, so writing them again adds nothing. */
function toCarried({ issue, hours, spreads }: Expired): Occurrence[] {
  const [first, last] = [micros(issue.firstSeen), micros(issue.lastSeen)];
  const heading = { ...issue, issueId: issue.id, message: issue.title, time: 0, rank: 0, count: 0, facets: {} };
  const base = toOccurrence({ ...heading, resource: { service: issue.service } } as unknown as StoredEvent);
  const row = (name: string, time: number, fields?: Partial<Occurrence>): Occurrence => {
    return { ...base, id: `carried:${first}:${name}`, time, hour: hourOf(time), ...fields };
  };
  const counts = [...hours].map(([hour, count]) => row('hour', Math.max(first, hour * HOUR_MICROS), { count }));
  // In an hour that has a count, since one without is never read.
  const { time } = counts[0]!;
  const tallies = spreads.flatMap(({ of, key, total, values }) => {
    const known = [...values].map(([value, count]): [string, number] => [escape(value), count]);
    const rest = known.reduce((left, [, count]) => left - count, total);
    if (rest > 0) known.push([UNTALLIED, rest]);
    return known.map(([value, weight]) => {
      const filter = of !== 'context' && value !== UNTALLIED && { [of]: value };
      return row(String(digest(of, key, value)), time, { weight, tallies: [[of, escape(key), value]], ...filter });
    });
  });
  return [row('first', first), row('last', last), ...counts, ...tallies];
}

async function putEvents(db: Database, events: readonly StoredEvent[]): Promise<number> {
  // An append writes `records` after an event's other rows, so what is there is complete.
  const ranks = new Map<string, number>();
  for (const some of chunks(events, 4000)) {
    const rows = await db.rows<{ id: string; best: number }>(RANKS, { keys: some.map(({ id }) => digest(id)) });
    for (const { id, best } of rows) ranks.set(id, best);
  }
  const missing = events.filter(({ id, rank }) => (ranks.get(escape(id)) ?? -Infinity) < rank);
  await append(db, { events: missing, spans: [] });
  return events.length - missing.length;
}

async function countIssues(db: Database, issues: readonly Issue[]): Promise<Held[]> {
  const marks = await readMarks(db.patient);
  const held: Held[] = [];
  for (const some of chunks(issues)) {
    const params = { ids: some.map(({ id }) => escape(id)), times: some.map(({ lastSeen }) => micros(lastSeen)) };
    const byIssue = async (sql: string): Promise<Map<string, number>> =>
      new Map((await db.patient.rows<{ issue: string; n: number }>(sql, params)).map(({ issue, n }) => [issue, n]));
    // The count that the pages show, less what has happened since.
    const shown = await db.patient.rows<IssueRow>(selectIssues(IN_SCOPE), params);
    const counts = new Map(shown.map(({ issue, count }) => [issue, count]));
    const [later, events] = [await byIssue(LATER), await byIssue(EVENTS)];
    for (const { id, firstSeen } of some) {
      const occurrences = (counts.get(escape(id)) ?? 0) - (later.get(escape(id)) ?? 0);
      held.push(
        micros(firstSeen) < marks.events ? { occurrences } : { occurrences, events: events.get(escape(id)) ?? 0 },
      );
    }
  }
  return held;
}

async function countSpans(db: Database, spans: readonly SourceSpan[]): Promise<number> {
  let count = 0;
  for (const some of chunks(spans.map(({ span }) => span))) {
    const params = {
      traces: some.map(({ traceId }) => escape(traceId)),
      ids: some.map(({ spanId }) => escape(spanId)),
    };
    count += (await db.rows<{ n: number }>(SPANS, params))[0]?.n ?? 0;
  }
  return count;
}

/** Opens the database that `url` names, for copying another store into it. */
export async function openTarget(url: string, options: DatabaseOptions): Promise<Target> {
  const db = await openDatabase(url, options);
  return {
    putAnnounced: (keys) =>
      db.insert(
        'alerted',
        keys.map((key) => ({ key: escape(key) })),
      ),
    // States and maps keep their own time as their version, so that what was chosen or uploaded here since then wins.
    putStates: (states) =>
      db.insert(
        'states',
        states.map(({ id, state, at }) => ({
          issue: escape(id),
          chosen: state,
          chosen_at: micros(at),
          version: micros(at),
        })),
      ),
    putMap: (map) =>
      db.insert(
        'maps',
        map.keys.map((key) => ({ key: escape(key), body: JSON.stringify(map), received: micros(map.time) })),
      ),
    putEvents: (events) => putEvents(db, events),
    putExpired: (expired) => writeOccurrences(db, expired.flatMap(toCarried)),
    // A span that waited for an error would miss one that was copied hours before.
    putSpans: (spans) =>
      db.insert(
        'spans',
        spans.map(({ span, hasError }) => ({ ...toSpanRow(span), stage: Number(hasError) })),
      ),
    settle: () => rollUp(db.patient, hourOf(micros(Date.now()))),
    countIssues: (issues) => countIssues(db, issues),
    countSpans: (spans) => countSpans(db, spans),
    hasMap: async ({ keys, time }) =>
      (await db.rows(MAP_KEYS, { keys: keys.map(escape), time: micros(time) })).length === keys.length,
    close: () => db.close(),
  };
}
