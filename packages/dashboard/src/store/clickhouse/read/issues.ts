import type { Issue, IssueFilter, IssueQuery, IssueState, Page } from '../../issue.ts';
import { HOUR } from '../../limits.ts';
import { STATE } from '../../rules/state.ts';
import type { Database, Params } from '../database/database.ts';
import { chunks, digest, escape, micros, unescape } from '../database/values.ts';
import { merges } from '../grouping.ts';
import { KEPT } from './events.ts';
import { summaries, type Column } from './summaries.ts';

/** A row of `selectIssues`. */
export interface IssueRow {
  issue: string;
  count: number;
  first_seen: number;
  last_seen: number;
  texts: [service: string, heading: string, searchable: string[]];
  state: IssueState;
  chosen_at: number;
}

const SORTS = { lastSeen: 'last_seen', firstSeen: 'first_seen', count: 'count' };
const COLUMNS: Column[] = ['total', 'first', 'last', 'latest', 'releases', 'environments'];

/** Selects the issues within `scope` that pass `where`. */
export const selectIssues = (scope: string, where = 'true'): string => `
  SELECT issue, count, first_seen, last_seen, texts, chosen, chosen_at, ${STATE} AS state
  FROM (
    SELECT issue, count, first_seen, last_seen, if(newest.2 = '', (newest.1, kept.2, kept.3), newest) AS texts FROM (
      SELECT issue, sum(total) AS count, min(first) AS first_seen, max(last) AS last_seen, argMax(latest, hour) AS newest,
        groupUniqArrayArray(releases) AS all_releases, groupUniqArrayArray(environments) AS all_environments
      FROM (${summaries(scope, COLUMNS)}) GROUP BY issue
    ) AS summed LEFT JOIN (SELECT issue, latest AS kept FROM remains FINAL) AS remaining USING (issue) WHERE ${where}
  ) AS counted LEFT JOIN (SELECT issue, chosen, chosen_at FROM states FINAL) AS chosen_states USING (issue)`;

// For an issue whose only events were already past retention, and were being written just as texts were erased.
const ERASED = { title: 'Its details have expired', type: 'Error', fingerprint: '', severity: 'error' } as const;

/** Reads a row of `selectIssues`. */
export function toIssue({ issue, count, state, first_seen, last_seen, texts: [service, heading] }: IssueRow): Issue {
  const counted = { count, state, firstSeen: first_seen / 1000, lastSeen: last_seen / 1000 };
  return {
    ...(heading ? (JSON.parse(heading) as Issue) : ERASED),
    id: unescape(issue),
    service: unescape(service),
    ...counted,
  };
}

const CONDITIONS = {
  service: 'texts.1 = {service:String}',
  release: 'has(all_releases, {release:String})',
  environment: 'has(all_environments, {environment:String})',
};

function filtered(filter: IssueFilter): { sql: string; params: Params } {
  const { words = [], facets = [] } = filter;
  const params: Params = { words: words.map((word) => Buffer.from(word.toLowerCase()).toString('hex')) };
  const conditions = [
    'arrayAll(word -> arrayExists(text -> position(text, unhex(word)) > 0, texts.3), {words:Array(String)})',
  ];
  for (const name of ['service', 'release', 'environment'] as const) {
    if (filter[name] === undefined) continue;
    params[name] = escape(filter[name]);
    conditions.push(CONDITIONS[name]);
  }
  for (const [n, facet] of facets.entries()) {
    params[`term${n}`] = digest(...facet);
    conditions.push(`issue IN (SELECT issue FROM events FINAL WHERE has(terms, {term${n}:UInt64}) AND ${KEPT})`);
  }
  if (filter.merged !== undefined) conditions.push(`issue ${filter.merged ? 'IN' : 'NOT IN'} (${merges('issue')})`);
  return { sql: selectIssues('true', conditions.join(' AND ')), params };
}

/** Answers `Store.getIssue`. */
export async function getIssue(db: Database, id: string, timeoutMs?: number): Promise<Issue | undefined> {
  const [row] = await db.rows<IssueRow>(selectIssues('issue = {id:String}'), { id: escape(id) }, timeoutMs);
  return row && toIssue(row);
}

/** Answers `Store.listIssues`. */
export async function listIssues(db: Database, query: IssueQuery): Promise<Page<Issue>> {
  const { states, sort, limit, from } = query;
  const { sql, params } = filtered(query);
  const where = ['true'];
  if (states) where.push('has({states:Array(String)}, state)');
  if (from) where.push(`(toInt64(${SORTS[sort]}), issue) < ({value:Int64}, {id:String})`);
  const place = from && { value: sort === 'count' ? Math.ceil(from.value) : micros(from.value), id: escape(from.id) };
  const rows = await db.rows<IssueRow>(
    `SELECT * FROM (${sql}) WHERE ${where.join(' AND ')} ORDER BY ${SORTS[sort]} DESC, issue DESC LIMIT {limit:UInt32}`,
    { ...params, ...place, states: states ?? [], limit: limit + 1 },
  );
  const items = rows.slice(0, limit).map(toIssue);
  const last = items.at(-1);
  return last && rows.length > limit ? { items, next: { value: last[sort], id: last.id } } : { items };
}

/** Answers `Store.countIssues`. */
export async function countIssues(db: Database, filter: IssueFilter): Promise<Record<IssueState, number>> {
  const { sql, params } = filtered(filter);
  const counts = { open: 0, regressed: 0, resolved: 0, muted: 0 };
  const query = `SELECT state, count() AS n FROM (${sql}) GROUP BY state`;
  for (const { state, n } of await db.rows<{ state: IssueState; n: number }>(query, params)) counts[state] = n;
  return counts;
}

/** Answers `Store.findIssues`. */
export async function findIssues(db: Database, all: readonly string[]): Promise<string[]> {
  const sql = 'SELECT DISTINCT issue FROM touches WHERE issue IN {ids:Array(String)}';
  const found: { issue: string }[] = [];
  for (const ids of chunks(all.map(escape))) found.push(...(await db.rows<{ issue: string }>(sql, { ids })));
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
