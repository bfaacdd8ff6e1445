import { asksForWords, needlesOf, type ListedOutline } from '../../filter.ts';
import type { Condition, Heading, Issue, IssueState, Outline } from '../../issue.ts';
import { HOUR } from '../../limits.ts';
import { askInChunks } from '../../lists.ts';
import { NO_HEADING } from '../../rules/heading.ts';
import { stateAt, stateSql } from '../../rules/state.ts';
import type { Store } from '../../store.ts';
import type { Database } from '../database/database.ts';
import { escape, unescape } from '../database/values.ts';
import { USERS } from './aggregates.ts';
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
  note: string;
}

/** SQL for the time of an issue's latest event that can reopen it, in the slices `s` that pass `where`. */
export const lastReopening = (where = 'true'): string =>
  `arrayMax(arrayMap(s -> if(${where} AND NOT has(known_releases, s.2), s.5, 0), all_slices))`;

const COLUMNS: Column[] = ['total', 'counted_only', 'first', 'last', 'latest', 'slices'];
const FIGURES =
  'issue, count, unseen, user_count, first_seen, last_seen, first_release, last_release, state, condition';

/** The columns of `selectIssues` that `toIssue` reads. */
export const ISSUE = `${FIGURES}, texts, note`;

/** Selects the issues within `scope`. */
export const selectIssues = (scope: string): string => `
  SELECT summed.issue AS issue, count, unseen, user_count, first_seen, last_seen, first_release, last_release, all_slices,
    if(newest.2 = '', (newest.1, kept.2, kept.3), newest) AS texts,
    chosen, chosen_at, condition, known_releases, note, ${stateSql(lastReopening())} AS state
  FROM (
    SELECT issue, sum(total) AS count, sum(counted_only) AS unseen, min(first) AS first_seen, max(last) AS last_seen,
      argMax(latest, (latest.2 != '', hour)) AS newest, groupArrayArray(slices) AS all_slices,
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

function toOutline(row: Omit<IssueRow, 'texts' | 'note'>, service: string): Outline {
  const { count, state } = row;
  const condition = row.condition ? (JSON.parse(row.condition) as Condition) : undefined;
  return {
    ...{ id: unescape(row.issue), service: unescape(service), count, countedOnly: row.unseen, users: row.user_count },
    ...stateAt({ state, condition, count }, Date.now()),
    firstSeen: row.first_seen / 1000,
    lastSeen: row.last_seen / 1000,
    firstRelease: unescape(row.first_release) || undefined,
    lastRelease: unescape(row.last_release) || undefined,
  };
}

/** Reads a row of `selectIssues`. */
export function toIssue({ texts: [service, heading], note, ...row }: IssueRow): Issue {
  const shown = heading ? (JSON.parse(heading) as Heading) : NO_HEADING;
  return { ...shown, ...toOutline(row, service), note: unescape(note) || undefined };
}

const hasWord = (list: string): string => `
  (word, noted) -> has(noted, issue) OR arrayExists(text -> position(text, unhex(word)) > 0, texts.3),
  {${list}:Array(String)}, {${list}Noted:Array(Array(String))}`;
const outlines = (scope: string): string => `
  SELECT ${FIGURES}, texts.1 AS service, arrayAll(${hasWord('words')}) AS has_words,
    arrayExists(${hasWord('notWords')}) AS is_excluded
  FROM (${selectIssues(scope)})`;

async function listNotes(db: Database): Promise<[issue: string, note: string][]> {
  const rows = await db.rows<{ issue: string; note: string }>(`SELECT issue, note FROM notes FINAL WHERE note != ''`);
  return rows.map(({ issue, note }) => [issue, unescape(note)]);
}

/** Answers `Store.listOutlines`. */
export async function listOutlines(
  db: Database,
  ...[filter = {}, ids]: Parameters<Store['listOutlines']>
): Promise<ListedOutline[]> {
  const notes = asksForWords(filter) ? await listNotes(db) : [];
  const paramsOf = (list: keyof typeof filter): object => {
    const needles = needlesOf(notes, filter[list]);
    return { [list]: needles.map(([hex]) => hex), [`${list}Noted`]: needles.map(([, noted]) => noted) };
  };
  const params = { ...paramsOf('words'), ...paramsOf('notWords'), ids: ids?.map(escape) ?? [] };
  const sql = outlines(ids ? 'issue IN {ids:Array(String)}' : 'true');
  const rows = await db.rows<IssueRow & { service: string; has_words: number; is_excluded: number }>(sql, params);
  return rows.map((row) => ({
    ...toOutline(row, row.service),
    hasWords: row.has_words > 0,
    isExcluded: row.is_excluded > 0,
  }));
}

/** Answers `Store.getIssues`. */
export async function getIssues(db: Database, all: readonly string[], timeoutMs?: number): Promise<Issue[]> {
  const sql = `SELECT ${ISSUE} FROM (${selectIssues('issue IN {ids:Array(String)}')})`;
  const rows = await askInChunks(all.map(escape), (ids) => db.rows<IssueRow>(sql, { ids }, timeoutMs));
  return rows.map(toIssue);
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
