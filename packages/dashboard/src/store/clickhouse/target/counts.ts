import type { Issue } from '../../issue.ts';
import { chunks } from '../../lists.ts';
import type { Held, SourceSpan } from '../../transfer.ts';
import type { Database } from '../database/database.ts';
import { readMarks } from '../database/marks.ts';
import { escape, micros } from '../database/values.ts';
import { selectIssues, type IssueRow } from '../read/issues.ts';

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

/** Answers `Target.countIssues`. */
export async function countIssues(db: Database, issues: readonly Issue[]): Promise<Held[]> {
  const marks = await readMarks(db.upkeep);
  const held: Held[] = [];
  for (const some of chunks(issues)) {
    const params = { ids: some.map(({ id }) => escape(id)), times: some.map(({ lastSeen }) => micros(lastSeen)) };
    const byIssue = async (sql: string): Promise<Map<string, number>> =>
      new Map((await db.upkeep.rows<{ issue: string; n: number }>(sql, params)).map(({ issue, n }) => [issue, n]));
    // The count that the pages show, less what has happened since.
    const shown = await db.upkeep.rows<IssueRow>(`SELECT issue, count FROM (${selectIssues(IN_SCOPE)})`, params);
    const counts = new Map(shown.map(({ issue, count }) => [issue, count]));
    const later = await byIssue(LATER);
    const events = await byIssue(EVENTS);
    for (const { id, firstSeen } of some) {
      const occurrences = (counts.get(escape(id)) ?? 0) - (later.get(escape(id)) ?? 0);
      held.push(
        micros(firstSeen) < marks.events ? { occurrences } : { occurrences, events: events.get(escape(id)) ?? 0 },
      );
    }
  }
  return held;
}

/** Answers `Target.countSpans`. */
export async function countSpans(db: Database, spans: readonly SourceSpan[]): Promise<number> {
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
