// Fills the tables of the third schema from what the first two stored. It does so with the store's own writers, so a
// schema that changes those tables has to run this after its own statements.
import { HOUR } from '../../limits.ts';
import { USER_KEYS } from '../../rules/user-keys.ts';
import { userHash } from '../../rules/users.ts';
import { readBody, readEvent } from '../events.ts';
import { CellChanges, findSlice, toEntry } from '../write/cells.ts';
import { narrowTimes, rewriteHeading } from '../write/issue.ts';
import { writeUsers, type UserChange } from '../write/users.ts';
import type { Connection } from './connection.ts';

const PAGE = 1000;

const ENTER = 'UPDATE events SET slice = ?, count = ?, user = ?, shared = ?, terms = ? WHERE n = ?';
const SPREAD = `SELECT n FROM spreads WHERE issue = ? AND kind = 'context' AND key = ?`;
const UNWEIGH = `UPDATE tallies SET count = max(1, count - ?) WHERE spread = ? AND value = ?`;

/** The count of a storm used to go to each value of its one sample. */
function unweigh(db: Connection, issue: number, n: number): void {
  const { count, facets } = readBody(db, n);
  db.run('UPDATE issues SET counted_only = counted_only + ? WHERE n = ?', count - 1, issue);
  for (const [key, value] of Object.entries(facets)) {
    const spread = db.number(SPREAD, issue, key);
    db.run(UNWEIGH, count - 1, spread, value);
    db.run('UPDATE spreads SET total = max(1, total - ?) WHERE n = ?', count - 1, spread);
  }
}

function indexKept(db: Connection): void {
  const after = (n: number): [n: number, issue: number][] =>
    db.tuples('SELECT json_array(n, issue) AS value FROM events WHERE n > ? ORDER BY n LIMIT ?', n, PAGE);
  for (let rows = after(0); rows.length > 0; rows = after(rows.at(-1)![0])) {
    const cells = new CellChanges();
    const users: UserChange[] = [];
    for (const [n, issue] of rows) {
      const event = readEvent(db, n);
      const entry = toEntry(event, findSlice(db, issue, event.resource));
      db.run(ENTER, entry.slice, entry.count, entry.user, entry.shared, entry.terms, n);
      cells.add(entry);
      if (entry.user !== null) users.push([issue, event.resource.environment, entry.user, 1]);
      if (event.count > 1) unweigh(db, issue, n);
    }
    cells.write(db);
    writeUsers(db, users);
  }
}

/** The first label that has occurrences left. After the last, they have no label. */
const nextOf = (labels: [string, number][]): [label: string, left: number] =>
  labels.find(([, left]) => left > 0) ?? ['', Infinity];

/** Each label's occurrences that have no event any more, those of the labels that were seen first in front. */
function expiredLabels(db: Connection, issue: number, kind: 'environment' | 'release'): [string, number][] {
  const own = `FROM slices WHERE issue = ?1 AND ${kind} = value`;
  const sql = `
    SELECT value, count - (SELECT total(count) ${own}) FROM spreads JOIN tallies ON spread = n
    WHERE issue = ?1 AND kind = '${kind}' ORDER BY (SELECT min(first) ${own}), value`;
  return db.rows(sql, issue);
}

/** Of expired events, only the totals by hour, environment and release are known. They are paired in order of age. */
function indexExpired(db: Connection, issue: number, first: number, last: number): void {
  const sql = `
    SELECT hour, count - (
      SELECT total(cells.count) FROM slices JOIN cells ON slice = n WHERE issue = ?1 AND cells.hour = hours.hour
    ) AS expired FROM hours WHERE issue = ?1 AND expired > 0 ORDER BY hour`;
  const hours = db.rows<[number, number]>(sql, issue);
  const [environments, releases] = [expiredLabels(db, issue, 'environment'), expiredLabels(db, issue, 'release')];
  const cells = new CellChanges();
  for (const [hour, expired] of hours) {
    for (let left = expired; left > 0;) {
      const [environment, release] = [nextOf(environments), nextOf(releases)];
      const count = Math.min(left, environment[1], release[1]);
      const slice = findSlice(db, issue, { environment: environment[0], release: release[0] });
      // After the kept first event, which knows its release.
      cells.addExpired(slice, Math.max(hour * HOUR, Math.min(first + 1, last, (hour + 1) * HOUR - 1)), count);
      left -= count;
      environment[1] -= count;
      release[1] -= count;
    }
  }
  cells.write(db);
}

/** The users whose events are gone are known as far as the spreads hold them, but not by environment. */
function indexTalliedUsers(db: Connection, issue: number): void {
  const sql = `
    SELECT json_quote(tallies.value) AS value FROM spreads JOIN tallies ON spread = n
    WHERE issue = ? AND kind = 'context' AND key = ? AND tallies.value != ''`;
  const [key] = USER_KEYS.filter((each) => db.number(SPREAD, issue, each) > 0);
  const hashes = key ? db.list<string>(sql, issue, key).map(userHash) : [];
  const [environment, ...others] = db.list<string>(
    'SELECT DISTINCT json_quote(environment) AS value FROM slices WHERE issue = ?',
    issue,
  );
  const isNew = (hash: number): boolean =>
    !db.row('SELECT 1 FROM user_samples JOIN users ON sample = n WHERE issue = ? AND hash = ?', issue, hash);
  writeUsers(
    db,
    hashes.filter(isNew).map((hash) => [issue, others.length > 0 ? undefined : environment, hash, 1]),
  );
}

/** Indexes every event, and divides each issue's count among environments and releases. */
export function indexEvents(db: Connection): void {
  indexKept(db);
  for (const [issue, first, last] of db.rows<[number, number, number]>('SELECT n, first_seen, last_seen FROM issues')) {
    indexExpired(db, issue, first, last);
    indexTalliedUsers(db, issue);
    narrowTimes(db, issue);
    db.run('UPDATE issues SET first_seen = ?, last_seen = ? WHERE n = ?', first, last, issue);
    rewriteHeading(db, issue);
  }
}
