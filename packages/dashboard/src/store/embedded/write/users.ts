// An issue's users are counted exactly until there are very many. Then it keeps those whose hash is a multiple of a step.
import type { Connection } from '../database/connection.ts';

/** A user's hash, and how many events it has gained or lost in an issue and an environment. */
export type UserChange = [issue: number, environment: string | undefined, hash: number, events: number];

/** With half as many left after thinning, the standard error is at most 0.8%. */
const MOST_SAMPLED = 32_768;

const OF_LIST = 'json_each(?) CROSS JOIN user_samples ON issue = value ->> 0 AND environment = value ->> 1';
const BEGIN =
  'INSERT OR IGNORE INTO user_samples (issue, environment) SELECT value ->> 0, value ->> 1 FROM json_each(?)';
const COUNT = `
  INSERT INTO users SELECT n, value ->> 2, value ->> 3 FROM ${OF_LIST}
  WHERE (value ->> 2) % step = 0 ON CONFLICT DO UPDATE SET events = events + excluded.events`;
const SPENT = `DELETE FROM users WHERE (sample, hash) IN (SELECT n, value ->> 2 FROM ${OF_LIST}) AND events <= 0`;
const CROWDED = `SELECT n AS value FROM ${OF_LIST} WHERE size > ${MOST_SAMPLED}`;

/** Applies changes to the users of issues, and of their environments. */
export function writeUsers(db: Connection, changes: readonly UserChange[]): void {
  if (changes.length === 0) return;
  const rows = changes.flatMap(([issue, environment, hash, events]) =>
    (environment ? ['', environment] : ['']).map((scope) => [issue, scope, hash, events] as const),
  );
  const samples = [...new Map(rows.map(([issue, scope]) => [`${issue} ${scope}`, [issue, scope]])).values()];
  db.run(BEGIN, samples);
  db.run(COUNT, rows);
  const lost = rows.filter(([, , , events]) => events < 0);
  if (lost.length > 0) db.run(SPENT, lost);
  for (const sample of db.list<number>(CROWDED, samples)) {
    db.run('UPDATE user_samples SET step = 2 * step WHERE n = ?', sample);
    db.run('DELETE FROM users WHERE sample = ?1 AND hash % (SELECT step FROM user_samples WHERE n = ?1) != 0', sample);
  }
}
