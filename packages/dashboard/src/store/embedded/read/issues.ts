import type { Issue, IssueFilter, IssueQuery, IssueState, Page } from '../../issue.ts';
import { STATE } from '../../rules/state.ts';
import type { Connection, Value } from '../database/connection.ts';
import { unpack } from '../database/packing.ts';
import { termOf } from '../terms.ts';

type Row = [n: number, id: string, service: string, count: number, state: IssueState, first: number, last: number];

const COLUMNS = `n, id, service, count, ${STATE}, first_seen, last_seen`;
const SORTS = { lastSeen: 'last_seen', firstSeen: 'first_seen', count: 'count' };

const tallied = (kind: 'release' | 'environment', value: string): string => `(${value} IS NULL OR EXISTS (
  SELECT 1 FROM spreads JOIN tallies ON spread = spreads.n
  WHERE issue = issues.n AND kind = '${kind}' AND key = '${kind}' AND value = ${value}
))`;

// One statement for every filter, so that searches cannot fill memory with prepared ones.
const FILTER = `
  (?1 IS NULL OR service = ?1) AND ${tallied('environment', '?2')} AND ${tallied('release', '?3')}
  AND (?4 IS NULL OR NOT EXISTS (
    SELECT 1 FROM json_each(?4) AS wanted
    WHERE NOT EXISTS (SELECT 1 FROM terms WHERE term = wanted.value AND issue = issues.n)
  ))
  AND (?5 IS NULL OR NOT EXISTS (
    SELECT 1 FROM headings, json_each(?5) AS word WHERE issue = issues.n AND instr(searchable, unhex(word.value)) = 0
  ))
  AND (?6 IS NULL OR ?6 = (issues.id IN (SELECT issue FROM merges)))`;

function valuesOf({ service, environment, release, merged, facets = [], words = [] }: IssueFilter): Value[] {
  const terms = facets.map(([key, value]) => termOf(key, value));
  const needles = words.map((word) => Buffer.from(word.toLowerCase()).toString('hex'));
  return [
    service ?? null,
    environment ?? null,
    release ?? null,
    ...[terms, needles].map((list) => (list.length > 0 ? list : null)),
    merged === undefined ? null : Number(merged),
  ];
}

function toIssue(db: Connection, [n, id, service, count, state, firstSeen, lastSeen]: Row): Issue {
  const [heading] = db.row<[Buffer]>('SELECT body FROM headings WHERE issue = ?', n)!;
  return { ...unpack<Issue>(heading), id, service, count, state, firstSeen, lastSeen };
}

/** Answers `Store.getIssue`. */
export function getIssue(db: Connection, id: string): Issue | undefined {
  const row = db.row<Row>(`SELECT ${COLUMNS} FROM issues WHERE id = ?`, id);
  return row && toIssue(db, row);
}

/** Answers `Store.listIssues`. */
export function listIssues(db: Connection, query: IssueQuery): Page<Issue> {
  const { states = null, sort, limit, from = { value: Infinity, id: '' } } = query;
  const sql = `
    SELECT ${COLUMNS} FROM issues
    WHERE (?7 IS NULL OR ${STATE} IN (SELECT value FROM json_each(?7))) AND (${SORTS[sort]}, id) < (?8, ?9) AND ${FILTER}
    ORDER BY ${SORTS[sort]} DESC, id DESC LIMIT ?10`;
  const rows = db.rows<Row>(sql, ...valuesOf(query), states, from.value, from.id, limit + 1);
  const items = rows.slice(0, limit).map((row) => toIssue(db, row));
  const last = items.at(-1);
  return last && rows.length > limit ? { items, next: { value: last[sort], id: last.id } } : { items };
}

/** Answers `Store.countIssues`. */
export function countIssues(db: Connection, filter: IssueFilter): Record<IssueState, number> {
  const sql = `SELECT ${STATE}, count(*) FROM issues WHERE ${FILTER} GROUP BY 1`;
  const counts = Object.fromEntries(db.rows<[IssueState, number]>(sql, ...valuesOf(filter)));
  return { open: 0, regressed: 0, resolved: 0, muted: 0, ...counts };
}

/** Answers `Store.findIssues`. */
export function findIssues(db: Connection, ids: readonly string[]): string[] {
  return db.list('SELECT json_quote(id) AS value FROM issues WHERE id IN (SELECT atom FROM json_each(?))', ids);
}

/** Answers `Store.countNewIssues`. */
export function countNewIssues(db: Connection, since: number): Map<string, number> {
  const sql = 'SELECT service, count(*) FROM issues WHERE first_seen >= ? GROUP BY service';
  return new Map(db.rows<[string, number]>(sql, since));
}
