// Fills the tables of the third schema from what the first two stored. Events get no terms here: the store indexes them.
import { hash } from 'node:crypto';
import { inflateRawSync } from 'node:zlib';
import type { Sql } from './sql.ts';

const HOUR = 3_600_000;
const USER_KEYS = ['userId', 'user.id', 'enduser.id'];

/** What is read of a stored event. */
interface Body {
  count: number;
  facets: Record<string, string>;
  resource: { environment?: string; release?: string; attributes: Record<string, unknown> };
}

const SPREAD = `SELECT n FROM spreads WHERE issue = ? AND kind = 'context' AND key = ?`;

const unpack = (bytes: Buffer): Body =>
  JSON.parse((bytes[0] === 1 ? bytes.subarray(1) : inflateRawSync(bytes.subarray(1))).toString()) as Body;

const userHash = (id: string): number => hash('sha256', JSON.stringify(id).slice(1, -1), 'buffer').readUIntLE(0, 6);

function findSlice(db: Sql, ...values: [issue: number, environment: string, release: string]): number {
  db.run('INSERT OR IGNORE INTO slices (issue, environment, release) VALUES (?, ?, ?)', ...values);
  return db.number('SELECT n FROM slices WHERE issue = ? AND environment = ? AND release = ?', ...values);
}

function addUser(db: Sql, issue: number, environment: string, user: number): void {
  const count = `
    INSERT INTO users SELECT n, ?3, 1 FROM user_samples WHERE issue = ?1 AND environment = ?2
    ON CONFLICT DO UPDATE SET events = events + 1`;
  for (const scope of new Set(['', environment])) {
    db.run('INSERT OR IGNORE INTO user_samples (issue, environment) VALUES (?, ?)', issue, scope);
    db.run(count, issue, scope, user);
  }
}

/** The count of a storm used to go to each value of its one sample. */
function unweigh(db: Sql, issue: number, { count, facets }: Body): void {
  db.run('UPDATE issues SET counted_only = counted_only + ? WHERE n = ?', count - 1, issue);
  for (const [key, value] of Object.entries(facets)) {
    const spread = db.number(SPREAD, issue, key);
    db.run('UPDATE tallies SET count = max(1, count - ?) WHERE spread = ? AND value = ?', count - 1, spread, value);
    db.run('UPDATE spreads SET total = max(1, total - ?) WHERE n = ?', count - 1, spread);
  }
}

function countKept(db: Sql): void {
  const after = (n: number): [n: number, issue: number, body: Buffer][] =>
    db.rows('SELECT n, issue, body FROM events JOIN bodies ON event = n WHERE n > ? ORDER BY n LIMIT 200', n);
  for (let rows = after(0); rows.length > 0; rows = after(rows.at(-1)![0])) {
    for (const [n, issue, bytes] of rows) {
      const body = unpack(Buffer.from(bytes));
      const { environment = '', release = '', attributes } = body.resource;
      const id = [body.facets, attributes]
        .flatMap((values) => USER_KEYS.map((key) => values[key]))
        .find((value): value is string | number => typeof value === 'number' || (typeof value === 'string' && !!value));
      const user = id === undefined ? null : userHash(String(id));
      const sql = `UPDATE events SET slice = ?, count = ?, user = ?, shared = 0, terms = x'' WHERE n = ?`;
      db.run(sql, findSlice(db, issue, environment, release), body.count, user, n);
      if (user !== null) addUser(db, issue, environment, user);
      if (body.count > 1) unweigh(db, issue, body);
    }
  }
  db.script(`
    INSERT INTO cells SELECT slice, CAST(time / ${HOUR} AS INTEGER) AS hour, total(count), total(count), min(time), max(time)
    FROM events GROUP BY slice, hour`);
}

const SUM_SLICES = `
  UPDATE slices SET (count, first, last) = (SELECT total(count), min(first), max(last) FROM cells WHERE slice = n)`;

/** The first label that has occurrences left. After the last, they have no label. */
const nextOf = (labels: [string, number][]): [label: string, left: number] =>
  labels.find(([, left]) => left > 0) ?? ['', Infinity];

/** Each label's occurrences that have no event any more, those of the labels that were seen first in front. */
function expiredLabels(db: Sql, issue: number, kind: 'environment' | 'release'): [string, number][] {
  const own = `FROM slices WHERE issue = ?1 AND ${kind} = value`;
  const sql = `
    SELECT value, count - (SELECT total(count) ${own}) FROM spreads JOIN tallies ON spread = n
    WHERE issue = ?1 AND kind = '${kind}' ORDER BY (SELECT min(first) ${own}), value`;
  return db.rows(sql, issue);
}

/** Of expired events, only the totals by hour, environment and release are known. They are paired in order of age. */
function countExpired(db: Sql, issue: number, first: number, last: number): void {
  const sql = `
    SELECT hour, count - (
      SELECT total(cells.count) FROM slices JOIN cells ON slice = n WHERE issue = ?1 AND cells.hour = hours.hour
    ) AS expired FROM hours WHERE issue = ?1 AND expired > 0 ORDER BY hour`;
  const add = `
    INSERT INTO cells VALUES (?1, ?2, ?3, 0, ?4, ?4)
    ON CONFLICT DO UPDATE SET count = count + ?3, first = min(first, ?4), last = max(last, ?4)`;
  const [environments, releases] = [expiredLabels(db, issue, 'environment'), expiredLabels(db, issue, 'release')];
  for (const [hour, expired] of db.rows<[number, number]>(sql, issue)) {
    // After the kept first event, which knows its release.
    const time = Math.max(hour * HOUR, Math.min(first + 1, last, (hour + 1) * HOUR - 1));
    for (let left = expired; left > 0;) {
      const [environment, release] = [nextOf(environments), nextOf(releases)];
      const count = Math.min(left, environment[1], release[1]);
      db.run(add, findSlice(db, issue, environment[0], release[0]), hour, count, time);
      left -= count;
      environment[1] -= count;
      release[1] -= count;
    }
  }
}

/** The users whose events are gone are known as far as the spreads hold them, but not by environment. */
function countTalliedUsers(db: Sql, issue: number): void {
  const spread = USER_KEYS.map((key) => db.number(SPREAD, issue, key)).find(Boolean) ?? 0;
  const ids = db.rows<[string]>(`SELECT value FROM tallies WHERE spread = ? AND value != ''`, spread).flat();
  const environments = db.rows<[string]>('SELECT DISTINCT environment FROM slices WHERE issue = ?', issue).flat();
  const known = 'SELECT count(*) FROM user_samples JOIN users ON sample = n WHERE issue = ? AND hash = ?';
  for (const user of ids.map(userHash)) {
    if (db.number(known, issue, user) === 0)
      addUser(db, issue, environments.length === 1 ? environments[0]! : '', user);
  }
}

/** Divides each issue's count among environments and releases, and counts its users. */
export function fillSchema3(db: Sql): void {
  countKept(db);
  db.script(SUM_SLICES);
  for (const [issue, first, last] of db.rows<[number, number, number]>('SELECT n, first_seen, last_seen FROM issues')) {
    countExpired(db, issue, first, last);
    countTalliedUsers(db, issue);
  }
  db.script(`
    ${SUM_SLICES};
    UPDATE issues SET
      first_release = (SELECT nullif(release, '') FROM slices WHERE issue = issues.n ORDER BY first),
      last_release = (SELECT nullif(release, '') FROM slices WHERE issue = issues.n ORDER BY last DESC);
    DROP TABLE hours;
    DELETE FROM tallies WHERE spread IN (SELECT n FROM spreads WHERE kind != 'context');
    DELETE FROM spreads WHERE kind != 'context';
  `);
}
