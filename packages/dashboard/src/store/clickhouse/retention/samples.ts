import { LIMITS } from '../../limits.ts';
import { chunks } from '../../lists.ts';
import { thin } from '../../rules/thin.ts';
import { digest } from '../../rules/terms.ts';
import type { Upkeep } from '../database/database.ts';
import { unescape } from '../database/values.ts';
import { KEPT } from '../read/matching.ts';

type Candidate = [time: number, id: string, rank: number, trace: string, stage: number];

const ROW = '(time, id, rank, trace, stage)';
const CANDIDATES = `
  SELECT issue, arraySort(arrayDistinct(arrayConcat(
    [min(${ROW}), max(${ROW})], groupArrayIf(${ROW}, stage = 1), groupArraySample(${5 * LIMITS.samples}, 1)(${ROW})
  ))) AS candidates
  FROM events FINAL WHERE time < {horizon:Int64} AND (empty({only:Array(String)}) OR issue IN {only:Array(String)}) AND ${KEPT}
  GROUP BY issue HAVING min(stage) = 0 OR count() > {keep:UInt32}`;

const COLUMNS =
  'issue, time, id, rank, trace, terms, wanted, body, count, environment, release, user_hash, indexed, shared';
const COPY_EVENTS = `
  INSERT INTO events (${COLUMNS}, stage, lasting)
  SELECT ${COLUMNS}, 1, 1 FROM events FINAL
  WHERE stage = 0 AND (issue, time, id) IN (
    SELECT e.1, e.2, e.3 FROM (SELECT arrayJoin(arrayZip({issues:Array(String)}, {times:Array(Int64)}, {ids:Array(String)})) AS e)
  )`;

const COPY_RECORDS = `
  INSERT INTO records (key, issue, time, id, rank, trace, unmapped, lasting)
  SELECT key, issue, time, id, rank, trace, unmapped, 1 FROM records WHERE key IN {keys:Array(UInt64)}`;

const COPY_SPANS = `
  INSERT INTO spans (trace, id, start, body, resource, stage)
  SELECT trace, id, start, body, resource, 2 FROM spans FINAL WHERE trace IN {traces:Array(String)} AND stage < 2`;

const RETRACT_SPANS = `
  INSERT INTO spans (trace, id, stage) SELECT trace, id, 3 FROM spans WHERE trace IN {traces:Array(String)} AND stage = 2
  AND trace NOT IN (SELECT trace FROM events FINAL WHERE trace IN {traces:Array(String)} AND ${KEPT})`;

/** Copies the first, the last and a spread of the events before `horizon` to where nothing expires, for all issues or some. */
export async function keepSamples(
  db: Upkeep,
  horizon: number,
  keep: number = LIMITS.samples,
  only: string[] = [],
): Promise<void> {
  const issues = await db.rows<{ issue: string; candidates: Candidate[] }>(CANDIDATES, { horizon, keep, only });
  const judged = issues.flatMap(({ issue, candidates }) => {
    const events = candidates.map(([time, id, rank, trace, stage]) => ({ issue, time, id, rank, trace, stage }));
    const chosen = thin(events, keep);
    return events.map((event) => ({ event, isChosen: chosen.includes(event) }));
  });
  const added = judged.flatMap(({ event, isChosen }) => (isChosen && event.stage === 0 ? event : []));
  const dropped = judged.flatMap(({ event, isChosen }) => (!isChosen && event.stage === 1 ? event : []));

  for (const events of chunks(added, 500)) {
    const ids = events.map(({ id }) => id);
    await db.run(COPY_SPANS, { traces: events.map(({ trace }) => trace) });
    await db.run(COPY_RECORDS, { keys: ids.map((id) => digest(unescape(id))) });
    await db.run(COPY_EVENTS, { issues: events.map(({ issue }) => issue), times: events.map(({ time }) => time), ids });
  }
  for (const events of chunks(dropped)) {
    await db.insert(
      'events',
      events.map((event) => ({ ...event, stage: 2, lasting: 1 })),
    );
    await db.run(RETRACT_SPANS, { traces: events.map(({ trace }) => trace) });
  }
}
