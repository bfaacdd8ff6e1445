import { asksForWords, needlesOf, type ListedOutline } from '../../filter.ts';
import type { Condition, Heading, Issue, IssueState, Outline } from '../../issue.ts';
import { stateAt, stateSql } from '../../rules/state.ts';
import type { Store } from '../../store.ts';
import { exactly, type Connection } from '../database/connection.ts';
import { unpack } from '../database/packing.ts';

type Row = [
  id: string,
  service: string,
  count: number,
  countedOnly: number,
  users: number,
  state: IssueState,
  condition: string | null,
  firstSeen: number,
  lastSeen: number,
  firstRelease: string | null,
  lastRelease: string | null,
  ...more: unknown[],
];

/** SQL for the time of an issue's latest event that can reopen it, in the slices that pass `where`. */
export const lastReopening = (where = 'true'): string => `(
  SELECT max(last) FROM slices WHERE slices.issue = issues.n AND last_seen > chosen_at AND ${where}
  AND release NOT IN (SELECT atom FROM json_each(known_releases))
)`;

const COLUMNS = `
  id, service, count, counted_only, 
  ifnull((SELECT size * step FROM user_samples WHERE issue = issues.n AND environment = ''), 0), ${stateSql(lastReopening())}, condition,
  ${exactly('first_seen')}, ${exactly('last_seen')}, first_release, last_release`;

const wordsIn = (list: string, not: '' | 'NOT'): string => `(${list} IS NOT NULL AND EXISTS (
  SELECT 1 FROM headings, json_each(${list}) AS word WHERE issue = n AND ${not} (
    instr(searchable, unhex(word.value ->> 0)) OR issue IN (SELECT atom FROM json_each(word.value, '$[1]'))
  )
))`;
const OUTLINES = `
  SELECT json_array(${COLUMNS}, NOT ${wordsIn('?1', 'NOT')}, ${wordsIn('?2', '')}) AS value FROM issues
  WHERE ?3 IS NULL OR id IN (SELECT atom FROM json_each(?3))`;

function toOutline(row: Row, now: number): Outline {
  const [id, service, count, countedOnly, users, state, condition, firstSeen, lastSeen, first, last] = row;
  const present = stateAt(
    { state, count, condition: condition ? (JSON.parse(condition) as Condition) : undefined },
    now,
  );
  const releases = { firstRelease: first ?? undefined, lastRelease: last ?? undefined };
  return { id, service, count, countedOnly, users, ...present, firstSeen, lastSeen, ...releases };
}

/** Answers `Store.listOutlines`. */
export function listOutlines(
  db: Connection,
  ...[filter = {}, ids]: Parameters<Store['listOutlines']>
): ListedOutline[] {
  const notes = asksForWords(filter)
    ? db.tuples<[number, string]>('SELECT json_array(issue, note) AS value FROM notes')
    : [];
  const needles = [filter.words, filter.notWords].map((words) => (words?.length ? needlesOf(notes, words) : null));
  const now = Date.now();
  return db
    .tuples<Row>(OUTLINES, ...needles, ids ?? null)
    .map((row) => Object.assign(toOutline(row, now), { hasWords: !!row.at(-2), isExcluded: !!row.at(-1) }));
}

/** Answers `Store.getIssues`. */
export function getIssues(db: Connection, ids: readonly string[]): Issue[] {
  const sql = `SELECT json_array(${COLUMNS}, n) AS value FROM issues WHERE id IN (SELECT atom FROM json_each(?))`;
  const texts = 'SELECT body, note FROM headings LEFT JOIN notes USING (issue) WHERE issue = ?';
  return db.tuples<Row>(sql, ids).map((row) => {
    const [heading, note] = db.row<[Buffer, string | null]>(texts, row.at(-1) as number)!;
    return { ...unpack<Heading>(heading), ...toOutline(row, Date.now()), note: note ?? undefined };
  });
}

/** Answers `Store.getIssue`. */
export function getIssue(db: Connection, id: string): Issue | undefined {
  return getIssues(db, [id])[0];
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
