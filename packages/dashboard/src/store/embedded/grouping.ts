import type { Merge } from '../issue.ts';
import type { IssueKey } from '../records.ts';
import type { Connection } from './database/connection.ts';
import { pack, unpack } from './database/packing.ts';

/** Selects keys as the JSON of `IssueKey`s. */
export const KEYS = `
  SELECT json_object('key', issue_keys.key, 'issueId', issues.id, 'time', time) AS value
  FROM issue_keys JOIN issues ON n = issue`;

/** Gives keys to their issues, unless another has them. */
export function insertKeys(db: Connection, keys: readonly IssueKey[]): void {
  const sql = `
    INSERT OR IGNORE INTO issue_keys SELECT value ->> 0, n, value ->> 2
    FROM json_each(?) CROSS JOIN issues ON issues.id = value ->> 1`;
  const rows = keys.map(({ key, issueId, time }) => [key, issueId, time]);
  if (rows.length > 0) db.run(sql, rows);
}

/** Answers `Store.findKeys`. */
export function findKeys(db: Connection, keys: readonly string[]): IssueKey[] {
  return db.list(`${KEYS} WHERE issue_keys.key IN (SELECT atom FROM json_each(?))`, keys);
}

/** Answers `Store.listMerges`. */
export function listMerges(db: Connection): Merge[] {
  return db.rows<[Buffer]>('SELECT body FROM merges').map(([body]) => unpack<Merge>(body));
}

/** Answers `Store.putMerges`. */
export function putMerges(db: Connection, merges: readonly Merge[]): void {
  for (const merge of merges) {
    if (merge.into) db.run('INSERT OR REPLACE INTO merges VALUES (?, ?)', merge.issueId, pack(merge));
    else db.run('DELETE FROM merges WHERE issue = ?', merge.issueId);
  }
}
