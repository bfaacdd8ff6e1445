// The list as one statement, since ClickHouse takes longer to plan one than to run it.
import { isNarrowing } from '../../filter.ts';
import type { IssueState } from '../../issue.ts';
import { HOUR } from '../../limits.ts';
import { presentStateSql } from '../../rules/state.ts';
import { TREND_HOURS, sumStates, type Page, type PageQuery, type Reading, type Selection } from '../../selection.ts';
import type { Database, Params } from '../database/database.ts';
import { escape, micros } from '../database/values.ts';
import { ISSUE, lastReopening, selectIssues, toIssue, wordSql, type IssueRow } from './issues.ts';
import { matching } from './matching.ts';

const SORTS = { count: 'matched.2', firstSeen: 'matched.3', lastSeen: 'matched.4', users: 'toInt64(user_count)' };
const UNMERGED = 'issue NOT IN (SELECT issue FROM merges FINAL WHERE is_merged)';
const PRESENT_STATE = presentStateSql(
  lastReopening(),
  '{now:Int64}',
  (name) => `JSONExtract(condition, '${name}', 'Nullable(Int64)')`,
);

interface Row extends IssueRow {
  matched: [reading: number, count: number, firstSeen: number, lastSeen: number];
  recent: [hour: number, total: number][];
  is_wanted: number;
  states: [IssueState[], number[]];
}

/** A reading as a branch of `multiIf`, with the join that it needs. Its parameters end in its index. */
function toBranch(
  reading: Reading,
  index: number,
  lacksWords: string,
): { branch: string; join: string; params: Params } {
  const { service, firstRelease, notServices, notFirstReleases, needsWords, events } = reading;
  const { matches, params: ofEvents } = matching(events);
  const passing = `passing${index}`;
  const looksAtEvents = isNarrowing(events);
  const conditions = [
    service !== undefined && 'texts.1 = {service:String}',
    firstRelease !== undefined && `first_release = {firstRelease:String} AND first_release != ''`,
    notServices.length > 0 && 'NOT has({notServices:Array(String)}, texts.1)',
    notFirstReleases.length > 0 && 'NOT has({notFirstReleases:Array(String)}, first_release)',
    looksAtEvents && `${passing}.total > 0`,
  ];
  const params = {
    ...ofEvents,
    ...{ service: escape(service ?? ''), firstRelease: escape(firstRelease ?? '') },
    ...{ notServices: notServices.map(escape), notFirstReleases: notFirstReleases.map(escape) },
  };
  const numbered = (sql: string): string => sql.replace(/\{(\w+):/g, `{$1${index}:`);
  const figures = looksAtEvents
    ? `toInt64(${passing}.total), ${passing}.earliest, ${passing}.newest`
    : 'toInt64(count), first_seen, last_seen';
  return {
    branch: `${numbered(['true', ...conditions.filter(Boolean)].join(' AND '))} AND NOT ${needsWords && lacksWords}, (${index}, ${figures})`,
    join: looksAtEvents
      ? `LEFT JOIN (SELECT * EXCEPT issue, issue AS name FROM (${numbered(matches)})) AS ${passing} ON ${passing}.name = listed.issue`
      : '',
    params: Object.fromEntries(Object.entries(params).map(([name, value]) => [name + index, value])),
  };
}

/** Answers `Store.pageIssues`. */
export async function pageIssues(db: Database, selection: Selection, query: PageQuery): Promise<Page> {
  const { states, sort, limit, from, trendFrom } = query;
  const words = await wordSql(db, selection);
  const readings = selection.readings.map((reading, index) => toBranch(reading, index, words.lacks));
  const wanted = [
    'matched.2 > 0',
    states ? 'has({states:Array(String)}, present)' : 'true',
    from ? `(${SORTS[sort]}, issue) < ({value:Int64}, {id:String})` : 'true',
  ];
  // A row that is not wanted can fill up the page, so that the counts come even with an empty one.
  const sql = `
    SELECT *, ${wanted.join(' AND ')} AS is_wanted, sumMap([present], [matched.2 > 0 ? 1 : 0]) OVER () AS states FROM (
      SELECT ${ISSUE}, recent, ${PRESENT_STATE} AS present, multiIf(${readings.map(({ branch }) => branch).join()}, (0, 0, 0, 0)) AS matched
      FROM (${selectIssues('true', 'hour >= {trendFrom:Int32}')}) AS listed ${readings.map(({ join }) => join).join(' ')}
      WHERE NOT ${words.excluded} AND ${UNMERGED}
    ) ORDER BY is_wanted DESC, ${SORTS[sort]} DESC, issue DESC LIMIT {limit:UInt64}`;
  const isByTime = sort === 'lastSeen' || sort === 'firstSeen';
  const place = from && { value: isByTime ? micros(from.value) : Math.round(from.value), id: escape(from.id) };
  const params = Object.assign(
    { states, limit, now: Date.now(), trendFrom: trendFrom / HOUR, ...place },
    words.params,
    ...readings.map((each) => each.params),
  ) as Params;

  const rows = await db.rows<Row>(sql, params);
  const [names = [], counts = []] = rows[0]?.states ?? [];
  const selected = rows
    .filter((row) => row.is_wanted)
    .map((row) => {
      const [reading, count, first, last] = row.matched;
      const matched = { count, firstSeen: first / 1000, lastSeen: last / 1000 };
      const { events } = selection.readings[reading]!;
      const totals = new Map(row.recent);
      const trend = Array.from({ length: TREND_HOURS }, (_, hour) => totals.get(trendFrom / HOUR + hour) ?? 0);
      return { issue: toIssue(row), matched, events, trend: isNarrowing(events) ? undefined : trend };
    });
  return { selected, states: sumStates(names.map((name, index) => [name, counts[index]!])) };
}
