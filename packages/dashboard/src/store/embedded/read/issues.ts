import { asksForWords, needlesOf, type SearchedIssue, type WordFilter } from '../../filter.ts';
import type { Condition, Heading, Issue, IssueState } from '../../issue.ts';
import { stateAt, stateSql } from '../../rules/state.ts';
import { Bindings, exactly, type Connection } from '../database/connection.ts';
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
  chosenAt: number | null,
  n: number,
  lacksWords: number,
  isExcluded: number,
];

/** SQL for the time of an issue's latest event that can reopen it, in the slices that pass `where`. */
export const lastReopening = (where = 'true'): string => `(
  SELECT max(last) FROM slices WHERE slices.issue = issues.n AND last_seen > chosen_at AND ${where}
  AND release NOT IN (SELECT atom FROM json_each(known_releases))
)`;

/** SQL for how many users an issue has had. */
export const USERS = `ifnull((SELECT size * step FROM user_samples WHERE issue = issues.n AND environment = ''), 0)`;

const COLUMNS = `
  id, service, count, counted_only, ${USERS}, ${stateSql(lastReopening())}, condition,
  ${exactly('first_seen')}, ${exactly('last_seen')}, first_release, last_release, chosen_at, n`;

/** SQL for whether a row of `issues` lacks any of a filter's `words`, and has any of its `notWords`. */
export function wordSql(db: Connection, filter: WordFilter, { bind }: Bindings): { lacks: string; excluded: string } {
  const notes = asksForWords(filter)
    ? db.tuples<[number, string]>('SELECT json_array(issue, note) AS value FROM notes')
    : [];
  function anyWord(words: readonly string[] = [], not: '' | 'NOT'): string {
    // Each is bound by itself, since reading a list for every issue would take longer than the search.
    const tests = needlesOf(notes, words).map(([hex, noted]) => {
      const isNoted = `issue IN (SELECT atom FROM json_each(${bind(noted)}))`;
      return `${not} (instr(searchable, ${bind(Buffer.from(hex, 'hex'))}) OR ${isNoted})`;
    });
    return tests.length > 0
      ? `EXISTS (SELECT 1 FROM headings WHERE issue = issues.n AND (${tests.join(' OR ')}))`
      : 'false';
  }
  return { lacks: anyWord(filter.words, 'NOT'), excluded: anyWord(filter.notWords, '') };
}

function toIssue(db: Connection, row: Row): Issue {
  const [id, service, count, countedOnly, users, state, stored, firstSeen, lastSeen, first, last, chosenAt, n] = row;
  const texts = 'SELECT body, note FROM headings LEFT JOIN notes USING (issue) WHERE issue = ?';
  const [heading, note] = db.row<[Buffer, string | null]>(texts, n)!;
  const condition = stored ? (JSON.parse(stored) as Condition) : undefined;
  return {
    ...unpack<Heading>(heading),
    ...{ id, service, count, countedOnly, users, firstSeen, lastSeen },
    ...stateAt({ state, count, condition }, Date.now()),
    chosenAt: chosenAt ?? undefined,
    firstRelease: first ?? undefined,
    lastRelease: last ?? undefined,
    note: note ?? undefined,
  };
}

/** Answers `Store.getIssues`. */
export function getIssues(db: Connection, ids: readonly string[], words?: WordFilter): SearchedIssue[] {
  const bindings = new Bindings();
  const { lacks, excluded } = wordSql(db, words ?? {}, bindings);
  const sql = `
    SELECT json_array(${COLUMNS}, ${lacks}, ${excluded}) AS value FROM issues
    WHERE id IN (SELECT atom FROM json_each(${bindings.bind(ids)}))`;
  return db
    .tuples<Row>(sql, ...bindings.values)
    .map((row) => ({ ...toIssue(db, row), ...(words && { lacksWords: !!row.at(-2), isExcluded: !!row.at(-1) }) }));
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
