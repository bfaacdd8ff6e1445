// An issue's users are counted exactly until there are very many. Then it keeps those whose hash is a multiple of a step.
import type { Connection } from '../database/connection.ts';

/** A user's hash, and how many events of an issue it has gained or lost. */
export type UserChange = [issue: number, hash: number, events: number];

/** With half as many left after thinning, the standard error is at most 0.8%. */
const MOST_SAMPLED = 32_768;

const COUNT = `
  INSERT INTO users SELECT n, value ->> 1, value ->> 2 FROM json_each(?) CROSS JOIN issues ON n = value ->> 0
  WHERE (value ->> 1) % user_step = 0 ON CONFLICT DO UPDATE SET events = events + excluded.events`;
const CROWDED = `
  SELECT n AS value FROM issues WHERE n IN (SELECT atom FROM json_each(?)) AND sampled_users > ${MOST_SAMPLED}`;

/** Applies changes to the users of issues. */
export function writeUsers(db: Connection, changes: readonly UserChange[]): void {
  if (changes.length === 0) return;
  db.run(COUNT, changes);
  for (const [issue, hash, events] of changes) {
    if (events < 0) db.run('DELETE FROM users WHERE issue = ? AND hash = ? AND events <= 0', issue, hash);
  }
  for (const issue of db.list<number>(CROWDED, [...new Set(changes.map(([each]) => each))])) {
    db.run('UPDATE issues SET user_step = 2 * user_step WHERE n = ?', issue);
    db.run('DELETE FROM users WHERE issue = ?1 AND hash % (SELECT user_step FROM issues WHERE n = ?1) != 0', issue);
  }
}
