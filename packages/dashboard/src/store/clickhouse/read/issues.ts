import { asksForWords, needlesOf, type SearchedIssue, type WordFilter } from '../../filter.ts';
import type { Condition, Heading, Issue, IssueState } from '../../issue.ts';
import { HOUR } from '../../limits.ts';
import { askInChunks } from '../../lists.ts';
import { NO_HEADING } from '../../rules/heading.ts';
import { stateAt, stateSql } from '../../rules/state.ts';
import type { Database, Params } from '../database/database.ts';
import { escape, unescape } from '../database/values.ts';
import { USERS } from '../users.ts';
import { summaries, type Column } from './summaries.ts';

/** A row of `selectIssues`. */
export interface IssueRow {
  issue: string;
  count: number;
  unseen: number;
  user_count: number;
  first_seen: number;
  last_seen: number;
  first_release: string;
  last_release: string;
  texts: [service: string, heading: string, searchable: string[]];
  state: IssueState;
  condition: string;
  chosen_at: number;
  note: string;
}

/** SQL for the time of an issue's latest event that can reopen it, in the slices `s` that pass `where`. */
export const lastReopening = (where = 'true'): string =>
  `arrayMax(arrayMap(s -> if(${where} AND NOT has(known_releases, s.2), s.5, 0), all_slices))`;

const COLUMNS: Column[] = ['total', 'counted_only', 'first', 'last', 'latest', 'slices'];

/** The columns of `selectIssues` that `toIssue` reads. */
export const ISSUE = `
  issue, count, unseen, user_count, first_seen, last_seen, first_release, last_release, state, condition, chosen_at, texts, note`;

/** Selects the issues within `scope`, and the `recent` totals of their hours that pass `isRecent`. */
export const selectIssues = (scope: string, isRecent = 'false'): string => `
  SELECT summed.issue AS issue, count, unseen, user_count, first_seen, last_seen, first_release, last_release, all_slices, recent,
    if(newest.2 = '', (newest.1, kept.2, kept.3), newest) AS texts,
    chosen, chosen_at, condition, known_releases, note, ${stateSql(lastReopening())} AS state
  FROM (
    SELECT issue, sum(total) AS count, sum(counted_only) AS unseen, min(first) AS first_seen, max(last) AS last_seen,
      argMax(latest, (latest.2 != '', hour)) AS newest, groupArrayArray(slices) AS all_slices,
      groupArrayIf((hour, total), ${isRecent}) AS recent,
      argMin(arraySort(s -> (s.4, s.2 = ''), slices)[1].2, hour) AS first_release,
      argMax(arraySort(s -> (-s.5, s.2 = ''), slices)[1].2, hour) AS last_release
    FROM (${summaries(scope, COLUMNS)}) GROUP BY issue
  ) AS summed
  LEFT JOIN (SELECT issue, latest AS kept FROM remains FINAL) AS remaining ON remaining.issue = summed.issue
  LEFT JOIN (SELECT issue, chosen, chosen_at, condition, known_releases FROM states FINAL) AS chosen_states
    ON chosen_states.issue = summed.issue
  LEFT JOIN (SELECT issue, note FROM notes FINAL WHERE ${scope}) AS noted ON noted.issue = summed.issue
  LEFT JOIN (SELECT issue, ${USERS} AS user_count FROM users WHERE ${scope} GROUP BY issue) AS affected
    ON affected.issue = summed.issue`;

/** Reads a row of `selectIssues`. */
export function toIssue({ texts: [service, heading], count, state, ...row }: IssueRow): Issue {
  const condition = row.condition ? (JSON.parse(row.condition) as Condition) : undefined;
  return {
    ...(heading ? (JSON.parse(heading) as Heading) : NO_HEADING),
    ...{ id: unescape(row.issue), service: unescape(service), count, countedOnly: row.unseen, users: row.user_count },
    ...stateAt({ state, condition, count }, Date.now()),
    chosenAt: row.chosen_at / 1000 || undefined,
    firstSeen: row.first_seen / 1000,
    lastSeen: row.last_seen / 1000,
    firstRelease: unescape(row.first_release) || undefined,
    lastRelease: unescape(row.last_release) || undefined,
    note: unescape(row.note) || undefined,
  };
}

/** SQL for whether a row of `selectIssues` lacks any of a filter's `words`, and has any of its `notWords`. */
export async function wordSql(
  db: Database,
  filter: WordFilter,
): Promise<{ lacks: string; excluded: string; params: Params }> {
  const sql = `SELECT issue, note FROM notes FINAL WHERE note != ''`;
  const rows = asksForWords(filter) ? await db.rows<{ issue: string; note: string }>(sql) : [];
  const notes = rows.map(({ issue, note }): [string, string] => [issue, unescape(note)]);
  const params: Params = {};
  function anyWord(list: keyof WordFilter, not: '' | 'NOT'): string {
    const needles = needlesOf(notes, filter[list]);
    if (needles.length === 0) return 'false';
    params[list] = needles.map(([hex]) => hex);
    params[`${list}Noted`] = needles.map(([, noted]) => noted);
    return `arrayExists(
      (word, noted) -> ${not} (has(noted, issue) OR arrayExists(text -> position(text, unhex(word)) > 0, texts.3)),
      {${list}:Array(String)}, {${list}Noted:Array(Array(String))})`;
  }
  return { lacks: anyWord('words', 'NOT'), excluded: anyWord('notWords', ''), params };
}

/** Answers `Store.getIssues`. */
export async function getIssues(db: Database, all: readonly string[], words?: WordFilter): Promise<SearchedIssue[]> {
  const { lacks, excluded, params } = await wordSql(db, words ?? {});
  const sql = `SELECT ${ISSUE}, ${lacks} AS lacks, ${excluded} AS excluded FROM (${selectIssues('issue IN {ids:Array(String)}')})`;
  type Row = IssueRow & { lacks: number; excluded: number };
  const rows = await askInChunks(all.map(escape), (ids) => db.rows<Row>(sql, { ...params, ids }));
  return rows.map((row) => ({
    ...toIssue(row),
    ...(words && { lacksWords: !!row.lacks, isExcluded: !!row.excluded }),
  }));
}

/** Answers `Store.findIssues`. */
export async function findIssues(db: Database, all: readonly string[]): Promise<string[]> {
  const sql = 'SELECT DISTINCT issue FROM touches WHERE issue IN {ids:Array(String)}';
  const found = await askInChunks(all.map(escape), (ids) => db.rows<{ issue: string }>(sql, { ids }));
  return found.map(({ issue }) => unescape(issue));
}

const NEW_ISSUES = `
  SELECT service, uniqExact(issue) AS n FROM occurrences WHERE hour >= {hour:Int32} AND NOT retracted
  AND issue IN (SELECT issue FROM touches GROUP BY issue HAVING min(hour) >= {hour:Int32}) GROUP BY service`;

/** Answers `Store.countNewIssues`. */
export async function countNewIssues(db: Database, since: number): Promise<Map<string, number>> {
  const rows = await db.rows<{ service: string; n: number }>(NEW_ISSUES, { hour: since / HOUR });
  return new Map(rows.map(({ service, n }) => [unescape(service), n]));
}
